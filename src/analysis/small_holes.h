/* Holes that are too small in section (Saish Tedia and Christopher Williams, "Manufacturability
 * Analysis Tool for Additive Manufacturing Using Voxel-Based Geometric Modeling"). */
#pragma once

#include "voxel/volume.h"

/* The enclosed regions of `empty`, in sections perpendicular to any axis, whose area is under
 * `area` mm2. The bottom of a dimple that only widens toward its mouth is left out. */
const lam_volume *lam_small_holes_find(lam_scope *scope, const lam_volume *empty, lam_vec pitch,
                                       double area);
