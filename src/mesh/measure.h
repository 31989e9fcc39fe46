/* The area and volume of a mesh. */
#pragma once

#include "model/mesh.h"

typedef struct {
    double area;
    double volume; /* The signed sum over shells: cavities subtract, and overlaps count twice. */
} lam_measures;

/* Of triangles `first` to `end` - 1. Volume is taken about `pivot`, which should lie near them:
 * that keeps the sum precise, and gives a sensible figure for a shell with a hole. */
lam_measures lam_mesh_measure(const lam_mesh *mesh, size_t first, size_t end, lam_vec pivot);

/* Below 0 if a watertight body is inside out. */
double lam_body_volume(const lam_mesh *mesh, const lam_body *body);

lam_box lam_body_box(const lam_mesh *mesh, const lam_body *body);

/* The box that the printed bodies would have after a map. */
lam_box lam_mesh_mapped_box(const lam_mesh *mesh, const lam_affine *map);

/* The signed volume between a triangle and a point. */
static inline double lam_cone_volume(const lam_triangle *triangle, lam_vec apex)
{
    return lam_dot(lam_area_normal(triangle), lam_sub(lam_corner(triangle, 0), apex)) / 6;
}
