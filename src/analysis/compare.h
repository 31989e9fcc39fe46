/* Where two solids differ.
 *
 * A voxel that only one of them fills is let pass if it is within the tolerance of both surfaces.
 * Asking only for the other solid to be near would pass a crack or a blank layer, however wide. */
#pragma once

#include "voxel/volume.h"

typedef enum { LAM_MISSING, LAM_EXTRA, LAM_DIFFERENCE_KINDS } lam_difference_kind;
#define LAM_DIFFERENCES "missing|extra"

typedef struct {
    lam_difference_kind kind;
    double volume;
    lam_box box;
} lam_difference;

/* All zero is a fresh one. The caller frees `regions`, and the scope has the masks. */
typedef struct {
    const lam_volume *both;
    const lam_volume *masks[LAM_DIFFERENCE_KINDS];
    LAM_ARRAY(lam_difference) regions; /* The largest first. */
} lam_comparison;

/* What `found` lacks of `wanted`, and has beyond it. Both are masks on `grid`, and `tolerance` is
 * in mm along each axis. */
int lam_compare(lam_scope *scope, const lam_volume *wanted, const lam_volume *found,
                const lam_grid *grid, lam_vec tolerance, lam_comparison *result);

/* What both fill, with the differences as marks. The scope must outlive the source. */
lam_voxels *lam_comparison_marked(lam_scope *scope, const lam_comparison *result,
                                  const lam_grid *grid);
