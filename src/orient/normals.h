/* Which ways a surface faces. Each vector here is a normal that is as long as its area. */
#pragma once

#include "geom/convex_hull.h"

/* Sums the normals that are alike, and keeps the `most` largest sums, from the largest down. */
LAM_CHECKED int lam_facing_gather(lam_vecs *largest, const lam_vecs *normals, size_t most,
                                  lam_error *err);

/* Picks about `most` normals, evenly by area, and lengthens them to stand for all. */
LAM_CHECKED int lam_facing_sample(lam_vecs *sample, const lam_vecs *normals, size_t most,
                                  lam_error *err);

/* The mean cusp of layers of thickness 1, by area. Level faces have none. */
double lam_facing_cusp(const lam_vecs *normals, double area, lam_vec up);
