/* Booleans of two sets of voxels on aligned grids. */
#pragma once

#include "geom/polygons.h"
#include "voxel/volume.h"

#define LAM_BOOLEANS "union|subtract|intersect"

/* Whether the solids begin at the same value. A union of grey voxels needs that. */
bool lam_levels_agree(const lam_grey *a, const lam_grey *b);

/* Reads both to their ends. The result belongs to the caller, and the scope must outlive it.
 * lamvox-combine(1) has the rules. */
lam_voxels *lam_voxels_combine(lam_scope *scope, lam_voxels *a, lam_voxels *b, lam_boolean how);
