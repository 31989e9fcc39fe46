/* Convex hulls. */
#pragma once

#include "base/memory.h"
#include "geom/point.h"
#include "geom/vec.h"

typedef LAM_ARRAY(lam_vec) lam_vecs;

/* All zero is an empty one. */
typedef struct {
    lam_vecs corners;
    lam_vecs faces; /* Outward normals, as long as each face's area. */
} lam_convex;

/* Of points in space, by Qhull. If that fails, the hull has them all, and no faces. */
LAM_CHECKED int lam_convex_hull(lam_convex *hull, const lam_vec *points, size_t count,
                                lam_error *err);
void lam_convex_free(lam_convex *hull);

/* Of points in a plane, which it sorts. Writes the corners anticlockwise into `ring`, which has
 * room for twice `count`, and returns how many there are. */
size_t lam_convex_ring(lam_point *points, size_t count, lam_point *ring);
