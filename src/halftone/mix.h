/* Gives every voxel of a part one of several materials, in the fractions that expressions set. */
#pragma once

#include "halftone/mixture.h"
#include "model/voxels.h"

/* `part` and `mixture` must outlive the result. Grey voxels are interpolated onto `grid`, unless
 * that is NULL. The result has the mixture's materials first, then those of the part that are not
 * the model's, then those that some voxel keeps. */
lam_voxels *lam_mix(lam_voxels *part, const lam_mixture *mixture, const lam_grid *grid,
                    lam_error *err);
