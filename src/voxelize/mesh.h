/* Meshes to voxels. A voxel is filled when its centre is inside; crossings.h tells how ties fall.
 */
#pragma once

#include "model/voxels.h"
#include "voxelize/winding.h"

/* The mesh must be finite, lie within `box`, and outlive the source. Its bodies should be
 * watertight. The box is measured from the mesh's origin, and the grid from zero. What lies off the
 * grid is cut away. */
lam_voxels *lam_voxelize(const lam_mesh *mesh, lam_box box, const lam_grid *grid, lam_fill fill,
                         lam_error *err);

/* Whether a source from lam_voxelize() has left a voxel empty because it is wound inside out. */
bool lam_voxelize_met_inside_out(const lam_voxels *voxels);
