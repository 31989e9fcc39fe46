/* Finite elements to grey voxels. */
#pragma once

#include "model/elements.h"
#include "model/voxels.h"

/* A voxel has the density of the element that holds its centre, the greatest if several do, and 0
 * if none does. The level is 1/2. The model must outlive the source. */
lam_voxels *lam_voxelize_elements(const lam_elements *model, const lam_grid *grid, lam_error *err);
