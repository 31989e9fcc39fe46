/* Smooths a surface that came from voxels, after Taubin, "A signal processing approach to fair
 * surface design".
 *
 * A vertex only slides on its line between two voxel centres, so no wall vanishes and no gap
 * closes. Those on the sides of the grid stay, and one that two bodies share stays shared. At the
 * end every shell is given back its volume. */
#pragma once

#include "model/grid.h"
#include "model/mesh.h"

/* The bodies of `mesh` are isosurfaces on `grid`. */
LAM_CHECKED int lam_taubin_smooth(lam_mesh *mesh, const lam_grid *grid, uint32_t passes,
                                  lam_error *err);
