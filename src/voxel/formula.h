/* A user's expression, worked out for many points at once by muparser. */
#pragma once

#include <stddef.h>

#include "base/error.h"

/* Make them one at a time, and use each from one thread at a time. */
typedef struct lam_formula lam_formula;

/* They differ in max() of what is not a number: a weight passes over it, and a solid is empty. */
typedef enum { LAM_FORMULA_WEIGHT, LAM_FORMULA_SOLID } lam_formula_kind;

/* Each letter of `variables` is a variable, whose values will lie in the array of the same index
 * in `columns`. The arrays must outlive the formula, and have a first value even now. */
lam_formula *lam_formula_new(lam_formula_kind kind, const char *text, const char *variables,
                             double *const *columns, lam_error *err);

/* Bit i is set if variable i stands in the expression. */
unsigned lam_formula_uses(const lam_formula *formula);

/* Works on the first `count` values of the columns. Every call parses the text again, so it pays
 * to ask for thousands. */
LAM_CHECKED int lam_formula_run(lam_formula *formula, double *results, size_t count,
                                lam_error *err);

void lam_formula_free(lam_formula *formula); /* Accepts NULL. */
