/* Empty space that cannot be cleaned out. */
#pragma once

#include "voxel/volume.h"

/* The components of `empty` that have no way out of the grid. */
const lam_volume *lam_find_voids(lam_scope *scope, const lam_volume *empty);

/* The chambers whose every way out is too narrow for a ball of those widths, in voxels. `solid`
 * has its voids filled. */
const lam_volume *lam_find_traps(lam_scope *scope, const lam_volume *solid, lam_vec widths);
