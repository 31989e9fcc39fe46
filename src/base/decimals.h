/* The numbers of one file, which may have decimal commas. All zero is a file with none so far. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

typedef struct {
    bool certain;     /* Some comma cannot separate thousands, as in 0,125 or 12,5. */
    char doubtful[9]; /* The first number whose comma could, such as 12,500. */
} lam_decimals;

/* As lam_scan_number(), but a comma between digits is a decimal mark. */
bool lam_decimals_scan(lam_decimals *decimals, const char **text, double *value);

/* After the last number: refuses a file in which every comma could separate thousands. */
LAM_CHECKED int lam_decimals_check(const lam_decimals *decimals, lam_error *err);

/* What to add to the refusal of a number that stopped at `rest`. It may be nothing. */
const char *lam_decimals_hint(const char *rest);
