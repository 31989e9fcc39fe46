/* Ribs and pins of a space, however low; in empty space, slots and pits. A ball cannot tell a low
 * rib from an edge, but a rib's sides are parallel. */
#pragma once

#include "voxel/volume.h"

/* The runs along each axis that are under its width, in voxels, and lie between parallel sides.
 * The space goes on beyond the grid if `open_outside`. */
const lam_volume *lam_ribs_find(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                bool open_outside);
