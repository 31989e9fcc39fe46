/* Recursive descent, with one function for each rank of operators. Whatever can be said with other
 * operations is, so that those which must be evaluated and bounded are few. */
#include "formula/parse.h"

#include <ctype.h>
#include <string.h>

#include "base/number.h"
#include "formula/functions.h"

enum { MAX_NESTING = 200, MAX_EXPANDED_POWER = 8, MAX_QUOTED = 20 };

typedef struct {
    lam_formula *formula;
    const lam_formula_names *names;
    const char *at;
    unsigned nesting;
    bool failed; /* Then `at` is the end of the text, and `err` is kept as it is. */
    lam_error *err;
} parser;

typedef struct {
    const char *at;
    int length;
} identifier;

static lam_node_id checked(parser *self, lam_node_id node)
{
    if (node == LAM_NO_NODE) {
        self->failed = true;
        self->at = "";
    }
    return node;
}

#define REFUSE(self, ...)                                                                          \
    checked(self, (self)->failed ? LAM_NO_NODE : lam_fail((self)->err, LAM_EUSAGE, __VA_ARGS__))

static lam_node_id constant(parser *self, double value)
{
    return checked(self, lam_formula_constant(self->formula, value, self->err));
}

static lam_node_id unary(parser *self, lam_op op, lam_node_id a)
{
    return checked(self, lam_formula_unary(self->formula, op, a, self->err));
}

static lam_node_id binary(parser *self, lam_op op, lam_node_id a, lam_node_id b)
{
    return checked(self, lam_formula_binary(self->formula, op, a, b, self->err));
}

static lam_node_id choose(parser *self, lam_node_id condition, lam_node_id yes, lam_node_id no)
{
    return checked(self, lam_formula_select(self->formula, condition, yes, no, self->err));
}

static lam_node_id negative(parser *self, lam_node_id a)
{
    return binary(self, LAM_OP_MULTIPLY, a, constant(self, -1));
}

static lam_node_id is_zero(parser *self, lam_node_id a)
{
    return binary(self, LAM_OP_EQUAL, a, constant(self, 0));
}

static lam_node_id truth(parser *self, lam_node_id a)
{
    return is_zero(self, is_zero(self, a));
}

static lam_node_id power(parser *self, lam_node_id base, lam_node_id exponent)
{
    if (self->failed)
        return LAM_NO_NODE;
    const lam_node node = self->formula->at[exponent];
    const bool small = node.value >= 1 && node.value <= MAX_EXPANDED_POWER;
    if (node.op != LAM_OP_CONSTANT || !small || node.value != floor(node.value))
        return binary(self, LAM_OP_POWER, base, exponent);
    lam_node_id product = base;
    for (int i = 1; i < (int)node.value; i++)
        product = binary(self, LAM_OP_MULTIPLY, product, base);
    return product;
}

static char peek(parser *self)
{
    while (isspace((unsigned char)*self->at))
        self->at++;
    return *self->at;
}

static bool accept(parser *self, const char *token)
{
    const bool found = peek(self) && strncmp(self->at, token, strlen(token)) == 0;
    self->at += found ? strlen(token) : 0;
    return found;
}

/* Refuses what stands where `wanted` should. */
static lam_node_id unexpected(parser *self, const char *wanted)
{
    switch (peek(self)) {
    case '\0':
        return REFUSE(self, "bad expression: %s is missing at its end", wanted);
    case '=':
        return REFUSE(self, "a single '=' is no comparison; write '==', '<=' or '>='");
    case ',':
        return REFUSE(self,
                      "bad expression: a comma stands where %s should; write decimals with "
                      "a point",
                      wanted);
    default:
        return REFUSE(self, "bad expression: %s is missing before '%.*s'", wanted, MAX_QUOTED,
                      self->at);
    }
}

static bool is_named(identifier name, const char *text)
{
    return strncmp(name.at, text, (size_t)name.length) == 0 && !text[name.length];
}

static lam_node_id parse_conditional(parser *self);

static lam_node_id next_argument(parser *self, identifier function)
{
    if (!accept(self, ","))
        return REFUSE(self, "bad expression: %.*s() needs more arguments", function.length,
                      function.at);
    return parse_conditional(self);
}

/* Combines `first` with any further arguments, and counts them all. */
static lam_node_id fold_arguments(parser *self, lam_op op, lam_node_id first, unsigned *count)
{
    for (*count = 1; accept(self, ","); ++*count)
        first = binary(self, op, first, parse_conditional(self));
    return first;
}

static lam_node_id sign(parser *self, lam_node_id a)
{
    const lam_node_id zero = constant(self, 0), one = constant(self, 1);
    const lam_node_id below = binary(self, LAM_OP_LESS, a, zero);
    const lam_node_id otherwise = choose(self, below, constant(self, -1), a);
    return choose(self, binary(self, LAM_OP_LESS, zero, a), one, otherwise);
}

static lam_node_id hypotenuse(parser *self, lam_node_id a, lam_node_id b)
{
    const lam_node_id square = binary(self, LAM_OP_MULTIPLY, a, a);
    const lam_node_id sum = binary(self, LAM_OP_ADD, square, binary(self, LAM_OP_MULTIPLY, b, b));
    return unary(self, LAM_OP_SQRT, sum);
}

static lam_node_id modulo(parser *self, lam_node_id a, lam_node_id period)
{
    const lam_node_id turns = unary(self, LAM_OP_FLOOR, binary(self, LAM_OP_DIVIDE, a, period));
    return binary(self, LAM_OP_SUBTRACT, a, binary(self, LAM_OP_MULTIPLY, period, turns));
}

static lam_node_id clamp(parser *self, lam_node_id a, identifier name)
{
    const lam_node_id low = next_argument(self, name), high = next_argument(self, name);
    const lam_node_id capped = choose(self, binary(self, LAM_OP_LESS, high, a), high, a);
    return choose(self, binary(self, LAM_OP_LESS, a, low), low, capped);
}

/* Takes the arguments after the first, which is `a`. */
static lam_node_id apply(parser *self, identifier name, lam_node_id a)
{
    unsigned count;
    for (uint32_t i = 0; i < lam_function_count; i++)
        if (is_named(name, lam_functions[i].name))
            return checked(self, lam_formula_call(self->formula, i, a, self->err));
    if (is_named(name, "sqrt"))
        return unary(self, LAM_OP_SQRT, a);
    if (is_named(name, "abs"))
        return binary(self, LAM_OP_MAX, a, negative(self, a));
    if (is_named(name, "sign"))
        return sign(self, a);
    if (is_named(name, "floor"))
        return unary(self, LAM_OP_FLOOR, a);
    if (is_named(name, "ceil"))
        return negative(self, unary(self, LAM_OP_FLOOR, negative(self, a)));
    if (is_named(name, "rint"))
        return unary(self, LAM_OP_FLOOR, binary(self, LAM_OP_ADD, a, constant(self, 0.5)));
    if (is_named(name, "atan2"))
        return binary(self, LAM_OP_ATAN2, a, next_argument(self, name));
    if (is_named(name, "pow"))
        return power(self, a, next_argument(self, name));
    if (is_named(name, "hypot"))
        return hypotenuse(self, a, next_argument(self, name));
    if (is_named(name, "mod"))
        return modulo(self, a, next_argument(self, name));
    if (is_named(name, "clamp"))
        return clamp(self, a, name);
    if (is_named(name, "min"))
        return fold_arguments(self, LAM_OP_MIN, a, &count);
    if (is_named(name, "max"))
        return fold_arguments(self, self->names->strict_max ? LAM_OP_STRICT_MAX : LAM_OP_MAX, a,
                              &count);
    if (is_named(name, "sum"))
        return fold_arguments(self, LAM_OP_ADD, a, &count);
    if (is_named(name, "avg")) {
        const lam_node_id sum = fold_arguments(self, LAM_OP_ADD, a, &count);
        return binary(self, LAM_OP_DIVIDE, sum, constant(self, count));
    }
    return REFUSE(self, "bad expression: there is no function '%.*s'", name.length, name.at);
}

static lam_node_id close_parenthesis(parser *self, lam_node_id inside)
{
    return accept(self, ")") ? inside : unexpected(self, "a parenthesis");
}

static lam_node_id parse_name(parser *self)
{
    identifier name = {.at = self->at};
    for (; isalnum((unsigned char)*self->at) || *self->at == '_'; self->at++)
        name.length++;
    if (accept(self, "("))
        return close_parenthesis(self, apply(self, name, parse_conditional(self)));
    if (is_named(name, "pi") || is_named(name, "_pi"))
        return constant(self, M_PI);
    if (is_named(name, "_e"))
        return constant(self, M_E);
    const char *letters = self->names->letters, *letter = strchr(letters, *name.at);
    if (name.length == 1 && letter)
        return self->names->values[letter - letters];
    return REFUSE(self, "'%.*s' is unknown; the variables are the letters of '%s'", name.length,
                  name.at, letters);
}

static lam_node_id parse_operand(parser *self)
{
    const char first = peek(self);
    double number;
    if (accept(self, "("))
        return close_parenthesis(self, parse_conditional(self));
    if (isalpha((unsigned char)first) || first == '_')
        return parse_name(self);
    if ((isdigit((unsigned char)first) || first == '.') && lam_scan_number(&self->at, &number))
        return constant(self, number);
    return unexpected(self, "a value");
}

static lam_node_id nested(parser *self, lam_node_id (*parse)(parser *self))
{
    if (self->nesting == MAX_NESTING)
        return REFUSE(self, "the expression is nested past the limit of %d", MAX_NESTING);
    self->nesting++;
    const lam_node_id node = parse(self);
    self->nesting--;
    return node;
}

/* -a^b is -(a^b), and a^b^c is a^(b^c). */
static lam_node_id parse_factor(parser *self)
{
    if (accept(self, "-"))
        return negative(self, nested(self, parse_factor));
    if (accept(self, "+"))
        return nested(self, parse_factor);
    if (accept(self, "!"))
        return is_zero(self, nested(self, parse_factor));
    const lam_node_id base = nested(self, parse_operand);
    return accept(self, "^") ? power(self, base, nested(self, parse_factor)) : base;
}

static lam_node_id parse_product(parser *self)
{
    lam_node_id product = parse_factor(self);
    while (peek(self) == '*' || peek(self) == '/') {
        const lam_op op = *self->at++ == '*' ? LAM_OP_MULTIPLY : LAM_OP_DIVIDE;
        product = binary(self, op, product, parse_factor(self));
    }
    return product;
}

static lam_node_id parse_sum(parser *self)
{
    lam_node_id sum = parse_product(self);
    while (peek(self) == '+' || peek(self) == '-') {
        const lam_op op = *self->at++ == '+' ? LAM_OP_ADD : LAM_OP_SUBTRACT;
        sum = binary(self, op, sum, parse_product(self));
    }
    return sum;
}

/* a < b < c is a < b && b < c. */
static lam_node_id parse_order(parser *self)
{
    lam_node_id left = parse_sum(self), all = left;
    for (bool first = true; peek(self) == '<' || peek(self) == '>'; first = false) {
        const bool rising = *self->at++ == '<', or_equal = *self->at == '=';
        self->at += or_equal;
        const lam_node_id right = parse_sum(self);
        const lam_op op = or_equal ? LAM_OP_LESS_EQUAL : LAM_OP_LESS;
        const lam_node_id holds = binary(self, op, rising ? left : right, rising ? right : left);
        all = first ? holds : choose(self, all, holds, all);
        left = right;
    }
    return all;
}

static lam_node_id parse_equality(parser *self)
{
    lam_node_id left = parse_order(self), all = left;
    bool unequal = false;
    for (bool first = true;; first = false) {
        if (accept(self, "!="))
            unequal = true;
        else if (!accept(self, "=="))
            return all;
        if (unequal && !first)
            return REFUSE(self, "a chain with '!=' has two meanings; use '&&' or parentheses");
        const lam_node_id right = parse_order(self);
        const lam_node_id equal = binary(self, LAM_OP_EQUAL, left, right);
        const lam_node_id holds = unequal ? is_zero(self, equal) : equal;
        all = first ? holds : choose(self, all, holds, all);
        left = right;
    }
}

static lam_node_id parse_and(parser *self)
{
    lam_node_id all = parse_equality(self);
    while (accept(self, "&&")) {
        const lam_node_id next = truth(self, parse_equality(self));
        all = choose(self, all, next, constant(self, 0));
    }
    return all;
}

static lam_node_id parse_or(parser *self)
{
    lam_node_id any = parse_and(self);
    while (accept(self, "||")) {
        const lam_node_id next = truth(self, parse_and(self));
        any = choose(self, any, constant(self, 1), next);
    }
    return any;
}

static lam_node_id parse_conditional(parser *self)
{
    const lam_node_id condition = parse_or(self);
    if (!accept(self, "?"))
        return condition;
    const lam_node_id yes = nested(self, parse_conditional);
    if (!accept(self, ":"))
        return unexpected(self, "':'");
    return choose(self, condition, yes, nested(self, parse_conditional));
}

lam_node_id lam_formula_parse(lam_formula *formula, const char *text,
                              const lam_formula_names *names, lam_error *err)
{
    parser self = {.formula = formula, .names = names, .at = text, .err = err};
    const lam_node_id node = parse_conditional(&self);
    if (peek(&self))
        return unexpected(&self, "an operator");
    return self.failed ? LAM_NO_NODE : node;
}

int lam_formula_bind(lam_formula *formula, lam_formula_names *names, lam_error *err)
{
    for (lam_variable i = 0; names->letters[i]; i++) {
        names->values[i] = lam_formula_variable(formula, i, err);
        if (names->values[i] == LAM_NO_NODE)
            return -1;
    }
    return 0;
}
