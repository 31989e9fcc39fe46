/* Rounding is monotone, so arithmetic on the ends bounds the rounded results too. Functions of the
 * library may be a little off, and get a margin. */
#include "formula/range.h"

#include <math.h>

static const lam_interval ANYTHING = {NAN, NAN};
static const double MARGIN = 1e-12;

static bool is_known(lam_interval x)
{
    return isfinite(x.low) && isfinite(x.high);
}

static lam_interval hull(lam_interval a, lam_interval b)
{
    if (!is_known(a) || !is_known(b))
        return ANYTHING;
    return (lam_interval){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bool has_zero(lam_interval x)
{
    return !(x.low > 0 || x.high < 0);
}

/* For an operation that is monotone in each operand. */
static lam_interval at_corners(const lam_node *node, lam_interval a, lam_interval b)
{
    const double first[4] = {a.low, a.low, a.high, a.high};
    const double second[4] = {b.low, b.high, b.low, b.high};
    double results[4];
    lam_node_evaluate(node, (const double *const[3]){first, second, first}, results, 4);
    lam_interval all = {results[0], results[0]};
    for (size_t i = 1; i < LAM_COUNT(results); i++)
        all = hull(all, (lam_interval){results[i], results[i]});
    return all;
}

static lam_interval widened(lam_interval x)
{
    const double margin = MARGIN * fmax(fabs(x.low), fabs(x.high));
    return (lam_interval){x.low - margin, x.high + margin};
}

/* By the mean value theorem. */
static lam_interval of_function(const lam_function *function, lam_interval x)
{
    const double at = x.low / 2 + x.high / 2, middle = function->evaluate(at);
    const double radius = function->bound_derivatives(x).first * fmax(at - x.low, x.high - at);
    const lam_interval y = widened((lam_interval){middle - radius, middle + radius});
    if (!is_known(y))
        return ANYTHING;
    return (lam_interval){fmax(y.low, function->values.low), fmin(y.high, function->values.high)};
}

static lam_interval of_operation(const lam_node *node, lam_interval a, lam_interval b)
{
    if (!is_known(a) || !is_known(b))
        return ANYTHING;
    switch (node->op) {
    case LAM_OP_MULTIPLY:
        if (node->operands[0] == node->operands[1] && has_zero(a))
            return (lam_interval){0, at_corners(node, a, b).high};
        break;
    case LAM_OP_DIVIDE:
        return has_zero(b) ? ANYTHING : at_corners(node, a, b);
    case LAM_OP_EQUAL:
        if (a.low <= b.high && b.low <= a.high && (a.low < a.high || b.low < b.high))
            return (lam_interval){0, 1};
        break;
    case LAM_OP_POWER:
        return a.low >= 0 ? widened(at_corners(node, a, b)) : ANYTHING;
    case LAM_OP_ATAN2:
        return (lam_interval){-M_PI, M_PI};
    case LAM_OP_CALL:
        return of_function(&lam_functions[node->index], a);
    default:
        break;
    }
    return at_corners(node, a, b);
}

/* A condition or an extreme that is decided leaves the other operand no say. */
static lam_range of_node(const lam_node *node, const lam_range *ranges)
{
    const lam_range a = ranges[node->operands[0]], b = ranges[node->operands[1]];
    const lam_range c = ranges[node->operands[2]];
    const unsigned uses = a.uses | b.uses | c.uses;
    if (node->op == LAM_OP_SELECT) {
        if (!has_zero(a.values))
            return b;
        if (a.values.low == 0 && a.values.high == 0)
            return c;
        return (lam_range){.values = hull(b.values, c.values), .uses = uses};
    }
    if (node->op == LAM_OP_MIN || node->op == LAM_OP_MAX || node->op == LAM_OP_STRICT_MAX) {
        if (a.values.high <= b.values.low)
            return node->op == LAM_OP_MIN ? a : b;
        if (b.values.high <= a.values.low)
            return node->op == LAM_OP_MIN ? b : a;
    }
    const lam_interval values = of_operation(node, a.values, b.values);
    if (!is_known(values))
        return (lam_range){.values = ANYTHING, .uses = uses};
    return (lam_range){.values = values, .uses = values.low == values.high ? 0 : uses};
}

void lam_formula_ranges(const lam_formula *formula, const lam_interval box[LAM_VARIABLE_COUNT],
                        lam_range *ranges)
{
    for (size_t i = 0; i < formula->count; i++) {
        const lam_node *node = &formula->at[i];
        if (node->op == LAM_OP_CONSTANT)
            ranges[i] = (lam_range){.values = {node->value, node->value}};
        else if (node->op == LAM_OP_VARIABLE)
            ranges[i] = (lam_range){.values = box[node->index], .uses = node->uses};
        else
            ranges[i] = of_node(node, ranges);
    }
}
