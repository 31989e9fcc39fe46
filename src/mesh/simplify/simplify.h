/* Fewer triangles, within a tolerance. */
#pragma once

#include "model/mesh.h"

/* Removes vertices, and moves none. No point of the old surface or of the new lies farther than
 * `tolerance` from the other. Shells keep their topology, faces that bodies share stay shared, and
 * no new face passes through another. Each body is closed and manifold. */
LAM_CHECKED int lam_mesh_simplify(lam_mesh *mesh, double tolerance, lam_error *err);
