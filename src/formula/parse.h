/* Expressions from text. lamvox-mix(1) gives the language. */
#pragma once

#include "formula/formula.h"

typedef struct {
    const char *letters;                    /* The variables that the text may name. */
    lam_node_id values[LAM_VARIABLE_COUNT]; /* What each of those letters stands for. */
    bool strict_max;                        /* max() is NaN if any argument is. */
} lam_formula_names;

/* Adds an expression to a formula, and returns its node. */
lam_node_id lam_formula_parse(lam_formula *formula, const char *text,
                              const lam_formula_names *names, lam_error *err);

/* Gives each letter of `names` the variable of its index. */
LAM_CHECKED int lam_formula_bind(lam_formula *formula, lam_formula_names *names, lam_error *err);
