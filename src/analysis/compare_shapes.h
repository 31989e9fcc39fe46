/* Where the shapes of two solids differ by more than a tolerance. */
#pragma once

#include "analysis/comparand.h"

/* The masks of what `found` lacks of `wanted`, and has beyond it. `tolerance` is in mm along each
 * axis. If it is 0, only the centres are compared. */
LAM_CHECKED int lam_compare_shapes(lam_scope *scope, const lam_comparand *wanted,
                                   const lam_comparand *found, lam_vec tolerance,
                                   const lam_volume **missing, const lam_volume **extra);
