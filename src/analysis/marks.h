/* Voxels without the marks that point something out, for output that a printer is to build. */
#pragma once

#include "model/voxels.h"

/* Thin walls and islands lie in the part, and become its first material. Every other mark becomes
 * empty space. Warns of both. The source is borrowed, as in voxel/recode.h. */
lam_voxels *lam_voxels_unmarked(lam_voxels *marked, lam_error *err);
