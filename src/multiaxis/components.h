/* Dividing a solid into its connected components, so that a cut through one does not pay for the
 * others. */
#pragma once

#include "multiaxis/fronts.h"

/* Components stay together if their boxes meet, or if one front has caps on both. The last stays in
 * the solid; the others become new solids, and take their fronts along. */
LAM_CHECKED int lam_fronts_divide_solid(lam_fronts *fronts, uint32_t solid, lam_error *err);
