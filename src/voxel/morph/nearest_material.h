/* Materials for a solid that has changed its shape. */
#pragma once

#include "voxel/volume.h"

/* Gives each voxel of `mask` the material of the nearest voxel of `part` that has one, by the exact
 * distance between centres. The rest is empty. Both have one size. */
const lam_volume *lam_nearest_materials(lam_scope *scope, const lam_volume *part,
                                        const lam_volume *mask, lam_vec pitch);
