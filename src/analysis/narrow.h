/* Where a space is too narrow. The space is the part's material for thin walls, and the empty
 * space for narrow gaps; that one also has all that is outside the grid. Widths are in voxels. */
#pragma once

#include "voxel/volume.h"

/* What a ball of those widths cannot reach, leaving out mere edges and corners. */
const lam_volume *lam_narrow_for_ball(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                      bool open_outside);

/* The runs along each axis that are shorter than its width (Saish Tedia and Christopher Williams,
 * "Manufacturability Analysis Tool for Additive Manufacturing Using Voxel-Based Geometric
 * Modeling"). */
const lam_volume *lam_narrow_along_axes(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                        bool open_outside);
