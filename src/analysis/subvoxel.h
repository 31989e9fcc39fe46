/* Features of a mesh that slip between the centres of the voxels. */
#pragma once

#include "model/mesh.h"
#include "voxel/volume.h"
#include "voxelize/winding.h"

typedef struct {
    const lam_volume *walls; /* Surface with no material near it. */
    const lam_volume *gaps;  /* Empty space with no empty voxel near it. */
} lam_subvoxel_features;

/* `solid` is the mask of what the mesh gave on that grid, by that fill rule. */
LAM_CHECKED int lam_subvoxel_find(lam_scope *scope, const lam_mesh *mesh, lam_fill fill,
                                  const lam_grid *grid, const lam_volume *solid,
                                  lam_subvoxel_features *lost);
