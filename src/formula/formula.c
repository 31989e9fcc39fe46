#include "formula/formula.h"

#include <assert.h>
#include <math.h>

#include "base/simd.h"
#include "formula/functions.h"

/* One loop for each operation, so that each is vectorized. */
#define EACH(expression)                                                                           \
    for (size_t i = 0; i < count; i++) {                                                           \
        const double a = first[i], b = second[i], c = third[i];                                    \
        (void)b, (void)c;                                                                          \
        results[i] = (expression);                                                                 \
    }                                                                                              \
    return

LAM_VECTORIZED static void evaluate(const lam_node *node, const double *first, const double *second,
                                    const double *third, double *restrict results, size_t count)
{
    switch (node->op) {
    case LAM_OP_ADD:
        EACH(a + b);
    case LAM_OP_SUBTRACT:
        EACH(a - b);
    case LAM_OP_MULTIPLY:
        EACH(a * b);
    case LAM_OP_DIVIDE:
        EACH(a / b);
    case LAM_OP_MIN:
        EACH((b < a) | (a != a) ? b : a);
    case LAM_OP_MAX:
        EACH((b > a) | (a != a) ? b : a);
    case LAM_OP_STRICT_MAX:
        EACH((b > a) | (b != b) ? b : a);
    case LAM_OP_LESS:
        EACH(a < b ? 1 : 0);
    case LAM_OP_LESS_EQUAL:
        EACH(a <= b ? 1 : 0);
    case LAM_OP_EQUAL:
        EACH(a == b ? 1 : 0);
    case LAM_OP_SELECT:
        EACH(a != 0 ? b : c);
    case LAM_OP_FLOOR:
        EACH(floor(a));
    case LAM_OP_SQRT:
        EACH(sqrt(a));
    case LAM_OP_POWER:
        EACH(pow(a, b));
    case LAM_OP_ATAN2:
        EACH(atan2(a, b));
    case LAM_OP_CALL:
        EACH(lam_functions[node->index].evaluate(a));
    case LAM_OP_CONSTANT:
    case LAM_OP_VARIABLE:
        assert(!"a leaf has no operation");
    }
}

void lam_node_evaluate(const lam_node *node, const double *const operands[3],
                       double *restrict results, size_t count)
{
    if (node->op == LAM_OP_CALL && lam_functions[node->index].evaluate_many)
        lam_functions[node->index].evaluate_many(operands[0], results, count);
    else
        evaluate(node, operands[0], operands[1], operands[2], results, count);
}

static bool are_equal(const lam_node *a, const lam_node *b)
{
    return a->op == b->op && a->index == b->index &&
           lam_get_le64(&a->value) == lam_get_le64(&b->value) &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

/* Finds the node, or appends it. */
static lam_node_id intern(lam_formula *formula, lam_node node, lam_error *err)
{
    for (size_t i = 0; i < formula->count; i++)
        if (are_equal(&formula->at[i], &node))
            return (lam_node_id)i;
    if (formula->count == LAM_MAX_NODES)
        return lam_fail(err, LAM_ELIMIT, "the expressions are past the limit of %d operations",
                        LAM_MAX_NODES);
    if (LAM_PUSH(formula, node, err) < 0)
        return LAM_NO_NODE;
    return (lam_node_id)formula->count - 1;
}

static lam_node_id add_operation(lam_formula *formula, lam_node node, lam_error *err)
{
    const double *values[LAM_COUNT(node.operands)];
    for (size_t i = 0; i < LAM_COUNT(node.operands); i++) {
        if (node.operands[i] == LAM_NO_NODE)
            return LAM_NO_NODE;
        node.uses |= formula->at[node.operands[i]].uses;
        values[i] = &formula->at[node.operands[i]].value;
    }
    if (node.uses)
        return intern(formula, node, err);
    double folded = 0;
    lam_node_evaluate(&node, values, &folded, 1);
    return lam_formula_constant(formula, folded, err);
}

lam_node_id lam_formula_constant(lam_formula *formula, double value, lam_error *err)
{
    return intern(formula, (lam_node){.op = LAM_OP_CONSTANT, .value = value}, err);
}

lam_node_id lam_formula_variable(lam_formula *formula, lam_variable variable, lam_error *err)
{
    const lam_node node = {.op = LAM_OP_VARIABLE, .index = variable, .uses = 1U << variable};
    return intern(formula, node, err);
}

lam_node_id lam_formula_unary(lam_formula *formula, lam_op op, lam_node_id a, lam_error *err)
{
    return lam_formula_binary(formula, op, a, a, err);
}

lam_node_id lam_formula_binary(lam_formula *formula, lam_op op, lam_node_id a, lam_node_id b,
                               lam_error *err)
{
    return add_operation(formula, (lam_node){.op = op, .operands = {a, b, a}}, err);
}

lam_node_id lam_formula_select(lam_formula *formula, lam_node_id condition, lam_node_id yes,
                               lam_node_id no, lam_error *err)
{
    const lam_node node = {.op = LAM_OP_SELECT, .operands = {condition, yes, no}};
    return add_operation(formula, node, err);
}

lam_node_id lam_formula_call(lam_formula *formula, uint32_t function, lam_node_id a, lam_error *err)
{
    const lam_node node = {.op = LAM_OP_CALL, .operands = {a, a, a}, .index = function};
    return add_operation(formula, node, err);
}
