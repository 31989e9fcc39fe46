/* Masks that are carried along columns, from one layer to the next. */
#pragma once

#include "voxel/volume.h"

/* The voxels of `sources`, and all below them down to the first voxel of `stops`, which is left
 * out unless it is a source too. */
const lam_volume *lam_mask_fall(lam_scope *scope, const lam_volume *sources,
                                const lam_volume *stops);

/* The voxels of `sources`, and all above them. */
const lam_volume *lam_mask_rise(lam_scope *scope, const lam_volume *sources);
