/* At a sharp tip, voxelizing leaves a few voxels cut off from the rest. They are no feature of the
 * part, and would be reported as voids, holes and islands. */
#pragma once

#include "voxel/components_2d.h"

enum { LAM_SPECK_VOXELS = 27, LAM_SPECK_DISTANCE = 4 };

/* The mask without its tiny or needle-like components, where those lie close to a larger one. */
const lam_volume *lam_specks_remove(lam_scope *scope, const lam_volume *mask,
                                    lam_connectivity connectivity);
