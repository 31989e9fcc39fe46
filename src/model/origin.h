/* The origin of a part that lies far out, as one in map coordinates does. Floats measured from
 * there keep the digits of its shape. */
#pragma once

#include "model/grid.h"
#include "model/mesh.h"

enum { LAM_FINE_FLOATS = 16384 }; /* Below this, a float is within 0.001. */

/* Whether floats would waste most of their digits on the place of a box. Once a box is not far,
 * no box around it is. An empty box is far. */
bool lam_box_is_far(lam_box box);

/* A round point beside a box. It is zero on each axis along which the box is not far. */
lam_vec lam_origin_for(lam_box box);

/* Whether moving points by `error` mm is worth a warning, for a part that fills `box`. */
bool lam_rounding_matters(double error, lam_box box);

/* The same, for the most that rounding to floats can move a point of a far box. */
bool lam_box_needs_doubles(lam_box box);

/* If a grid needs doubles, measures it from an origin beside it. Returns that origin, or zero. */
lam_vec lam_grid_take_origin(lam_grid *grid);

/* The most that a corner would move if it were a float measured from zero; 0 unless it matters. */
double lam_mesh_float_error(const lam_mesh *mesh);

/* Transforms a mesh, and chooses its origin anew. */
void lam_mesh_map(lam_mesh *mesh, const lam_affine *map);

/* How far the floats of `rounded` are from `corners`, if that changes the triangle's shape; else
 * 0. One origin cannot prevent this for small parts that lie far apart. */
double lam_rounding_harm(const lam_vec corners[3], const lam_triangle *rounded, lam_vec origin);

/* The double that the shortest decimal of a float stands for, measured from zero: with an origin
 * of 5000000, 0.1F gives 5000000.1. */
double lam_decimal_from(double origin, float coordinate);

/* Fills an empty mesh from corners in doubles, and finds its origin. It holds on to the doubles
 * only for as long as the triangles so far lie far out. */
typedef struct {
    lam_mesh *mesh;
    lam_box box;
    bool far;
    LAM_ARRAY(lam_vec) corners;
} lam_mesh_builder;

lam_mesh_builder lam_mesh_builder_of(lam_mesh *mesh);
LAM_CHECKED int lam_mesh_builder_add(lam_mesh_builder *builder, const lam_vec corners[3],
                                     lam_error *err);

/* Sets the origin and frees the builder. Call it after a failure too. */
void lam_mesh_builder_finish(lam_mesh_builder *builder);

static inline lam_box lam_box_with_finite(lam_box box, lam_vec point)
{
    return isfinite(point.x + point.y + point.z) ? lam_box_with(box, point) : box;
}
