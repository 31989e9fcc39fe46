/* The room that a coat around a part needs. */
#pragma once

#include "voxel/volume.h"

/* How far a coat of that thickness reaches along each axis, in voxels. On a flat side it is the
 * nearest whole number of them, and at least one. */
lam_vec lam_coat_radii(double thickness, lam_vec pitch);

/* The same voxels on a grid that has room for those radii beside and above `part`, a mask of them.
 * `grid` grows by whole voxels, and no more than it must. */
const lam_volume *lam_coat_pad_grid(lam_scope *scope, const lam_volume *volume,
                                    const lam_volume *part, lam_vec radii, lam_grid *grid);
