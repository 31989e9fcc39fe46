/* Expressions as a directed acyclic graph. Equal subexpressions are one node, constants are folded,
 * and operands come before their operations, so one pass in order evaluates all of them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"

/* The first three are the axes. */
typedef enum {
    LAM_VARIABLE_X,
    LAM_VARIABLE_Y,
    LAM_VARIABLE_Z,
    LAM_VARIABLE_GREY,
    LAM_VARIABLE_DEPTH,
    LAM_VARIABLE_COUNT
} lam_variable;

typedef enum {
    LAM_OP_CONSTANT,
    LAM_OP_VARIABLE,
    LAM_OP_ADD,
    LAM_OP_SUBTRACT,
    LAM_OP_MULTIPLY,
    LAM_OP_DIVIDE,
    LAM_OP_MIN,        /* Ignores an operand that is NaN. */
    LAM_OP_MAX,        /* So does this. */
    LAM_OP_STRICT_MAX, /* NaN if either operand is. */
    LAM_OP_LESS,
    LAM_OP_LESS_EQUAL,
    LAM_OP_EQUAL,
    LAM_OP_SELECT, /* a ? b : c */
    LAM_OP_FLOOR,
    LAM_OP_SQRT,
    LAM_OP_POWER,
    LAM_OP_ATAN2,
    LAM_OP_CALL, /* Of a function in formula/functions.h. */
} lam_op;

/* A node's index in its formula. LAM_NO_NODE follows a failure, and every operation passes it on,
 * so a chain of them is checked once. */
typedef int32_t lam_node_id;
enum { LAM_NO_NODE = -1, LAM_MAX_NODES = 20000 };

typedef struct {
    lam_op op;
    lam_node_id operands[3]; /* Those that an operation lacks repeat its first. */
    uint32_t index;          /* Of the variable or the function. */
    double value;            /* Of a constant. */
    unsigned uses;           /* Bit i is set if it depends on variable i. */
} lam_node;

/* All zero is an empty one. Release it with free(formula.at). */
typedef LAM_ARRAY(lam_node) lam_formula;

static inline bool lam_node_is_leaf(const lam_node *node)
{
    return node->op == LAM_OP_CONSTANT || node->op == LAM_OP_VARIABLE;
}

static inline bool lam_node_uses(const lam_node *node, lam_variable variable)
{
    return node->uses >> variable & 1;
}

lam_node_id lam_formula_constant(lam_formula *formula, double value, lam_error *err);
lam_node_id lam_formula_variable(lam_formula *formula, lam_variable variable, lam_error *err);
lam_node_id lam_formula_unary(lam_formula *formula, lam_op op, lam_node_id a, lam_error *err);
lam_node_id lam_formula_binary(lam_formula *formula, lam_op op, lam_node_id a, lam_node_id b,
                               lam_error *err);
lam_node_id lam_formula_select(lam_formula *formula, lam_node_id condition, lam_node_id yes,
                               lam_node_id no, lam_error *err);
lam_node_id lam_formula_call(lam_formula *formula, uint32_t function, lam_node_id a,
                             lam_error *err);

/* Applies the operation of a node that is no leaf to `count` sets of operands. */
void lam_node_evaluate(const lam_node *node, const double *const operands[3],
                       double *restrict results, size_t count);
