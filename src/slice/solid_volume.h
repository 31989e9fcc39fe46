/* The volume of the solid that a mesh stands for, where a sum over its triangles cannot tell. */
#pragma once

#include "model/mesh.h"

/* A measured volume is about this near to the true one, as a fraction of it. */
#define LAM_SECTION_ACCURACY 1e-4

/* Of one material, or of all if that is 0: overlaps count once, and what is cut out does not. The
 * mesh is watertight, and its bodies face outward. */
LAM_CHECKED int lam_solid_volume(const lam_mesh *mesh, uint32_t material, double *volume,
                                 lam_error *err);

/* Of all materials, from a few dozen sections. */
LAM_CHECKED int lam_solid_volume_roughly(const lam_mesh *mesh, double *volume, lam_error *err);
