/* The undersides of a part that cannot be built without support. */
#pragma once

#include "voxel/volume.h"

/* The mask of the voxels of `part`, a mask, that have nothing under them and lie on a surface that
 * slopes less than `angle` degrees from horizontal, or in a component of their layer that floats.
 * The angle is at least 0, and under 90. */
const lam_volume *lam_overhangs(lam_scope *scope, const lam_volume *part, lam_vec pitch,
                                double angle);
