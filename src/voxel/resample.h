/* The same voxels on any other grid, perhaps turned. */
#pragma once

#include "voxel/interpolate.h"

/* Each new voxel gets the value at its centre. With a rotation, all the old runs are held in
 * memory. */
const lam_volume *lam_volume_resample(lam_scope *scope, const lam_volume *volume,
                                      const lam_resampling *how);

/* Whether a new voxel lies outside the old grid. */
bool lam_resampling_pads(const lam_resampling *how);
