/* Dividing stock whose parts lie apart, so that a cut through one does not pay for the others. */
#pragma once

#include "multiaxis/fronts.h"

/* Parts stay together if their boxes meet, or if one front has caps on both. The last stays in the
 * stock; the others become new stocks, and take their fronts along. */
LAM_CHECKED int lam_fronts_divide_stock(lam_fronts *fronts, uint32_t stock, lam_error *err);
