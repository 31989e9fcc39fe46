/* Removes what adds nothing to a mesh. */
#pragma once

#include "model/mesh.h"

/* Drops the triangles that have two equal corners, and the bodies and materials that this leaves
 * with none. Returns how many triangles were dropped. */
size_t lam_mesh_drop_collapsed(lam_mesh *mesh);

/* Drops the materials of which no printed body is made. */
void lam_mesh_drop_unused_materials(lam_mesh *mesh);
