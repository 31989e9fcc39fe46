/* Which ways a surface faces. Each vector here is a normal that is as long as its area. */
#pragma once

#include "geom/convex_hull.h"

/* Sums the normals that are alike, and keeps the `max_count` largest sums, from the largest
 * down. */
LAM_CHECKED int lam_normals_cluster(lam_vecs *largest, const lam_vecs *normals, size_t max_count,
                                    lam_error *err);

/* Picks about `max_count` normals, evenly by area, and lengthens them to stand for all. */
LAM_CHECKED int lam_normals_sample(lam_vecs *sample, const lam_vecs *normals, size_t max_count,
                                   lam_error *err);

/* The mean cusp of layers of thickness 1, by area. Horizontal faces have none. */
double lam_normals_mean_cusp(const lam_vecs *normals, double area, lam_vec up);
