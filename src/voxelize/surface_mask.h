/* The voxels that a mesh's triangles pass through, however little. */
#pragma once

#include "model/mesh.h"
#include "voxel/volume.h"

/* A triangle up to one voxel off the grid counts for the voxels at its edge. */
const lam_volume *lam_mask_of_surface(lam_scope *scope, const lam_mesh *mesh, const lam_grid *grid);
