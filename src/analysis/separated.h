/* The voxels of one mask that have none of another close by. */
#pragma once

#include "voxel/volume.h"

enum { LAM_SEPARATION = 2 }; /* In voxels. */

/* The voxels of `mask` that have no voxel of `seeds` in the cube that reaches LAM_SEPARATION to
 * each side of them. For a thin mask along the seeds, it is much quicker than a dilation. */
const lam_volume *lam_mask_separated(lam_scope *scope, const lam_volume *mask,
                                     const lam_volume *seeds);
