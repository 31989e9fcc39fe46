/* Where two solids differ, in shape and in material, as a list of regions. */
#pragma once

#include "analysis/comparand.h"

typedef enum {
    LAM_MISSING,
    LAM_EXTRA,
    LAM_WRONG_MATERIAL,
    LAM_DIFFERENCE_KINDS
} lam_difference_kind;
#define LAM_DIFFERENCES "missing|extra|wrong_material"

typedef struct {
    lam_difference_kind kind;
    double volume;
    lam_box box;
    const char *expected, *found; /* Of a wrong material. The names are the comparands'. */
} lam_difference;

/* All zero is a fresh one. The caller frees `regions`, and the scope has the masks. */
typedef struct {
    const lam_volume *both;
    const lam_volume *masks[LAM_DIFFERENCE_KINDS]; /* NULL for a kind that was not sought. */
    LAM_ARRAY(lam_difference) regions;             /* The largest first. */
} lam_comparison;

/* What `found` lacks of `wanted`, and has beyond it. Their grids differ at most in origin, and
 * regions are placed on the first. `tolerance` is in mm along each axis. */
LAM_CHECKED int lam_compare(lam_scope *scope, const lam_comparand *wanted,
                            const lam_comparand *found, lam_vec tolerance, bool materials,
                            lam_comparison *result);

/* What both fill, with the differences as marks. The scope must outlive the source. */
lam_voxels *lam_comparison_marked(lam_scope *scope, const lam_comparison *result,
                                  const lam_grid *grid);
