/* Where two solids hold different materials. Materials are matched by name and judged by their
 * local fractions, so two dithers of one mixture are alike. */
#pragma once

#include "analysis/comparand.h"

typedef struct {
    const lam_volume *windows; /* Those in which the fraction of some material differs. */
    const lam_volume *voxels;  /* In them, where one solid has that material and one another. */
} lam_misplaced;

/* `tolerance` is how far a material may have moved, in mm along each axis. */
LAM_CHECKED int lam_misplaced_find(lam_scope *scope, const lam_comparand *a, const lam_comparand *b,
                                   lam_vec tolerance, lam_misplaced *misplaced);
