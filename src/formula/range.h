/* The values that a formula can take over a box of its variables, by interval arithmetic (Moore,
 * "Interval Analysis"). The cost is one step for each node. */
#pragma once

#include "formula/formula.h"
#include "formula/functions.h"

typedef struct {
    lam_interval values; /* May be wider than the truth, never narrower. */
    unsigned uses;       /* The variables that can change it within the box. */
} lam_range;

/* Gives a range for each node. */
void lam_formula_ranges(const lam_formula *formula, const lam_interval box[LAM_VARIABLE_COUNT],
                        lam_range *ranges);
