/* A mesh: a triangle soup in millimetres, grouped into bodies that each have a material.
 * All zero is an empty mesh.
 *
 * Corners are measured from the mesh's origin, and so is whatever is worked out from them, such as
 * the box of its statistics. Grids, maps, files and reports are measured from zero: see
 * lam_mesh_place(). */
#pragma once

#include "base/input.h"
#include "base/memory.h"
#include "geom/affine.h"
#include "geom/point.h"
#include "model/material.h"

enum { LAM_MAX_TRIANGLES = 500000000, LAM_MAX_BODIES = 1000000 };

/* Corners run anticlockwise, seen from outside. */
typedef struct {
    float corner[3][3];
} lam_triangle;

/* Triangles `first` to `end` - 1. Where bodies overlap, the later one wins. */
typedef struct {
    size_t first, end;
    uint32_t material;
    /* A negative body is not printed. It cuts its space out of the other bodies of its object. */
    bool negative;
    uint32_t object;
    bool outward_only; /* As in 3MF, space that the body winds inside out is empty. */
} lam_body;

typedef struct {
    /* Triangles lie `stride` bytes apart at any alignment, so that a file can be used in place. */
    uint8_t *triangles;
    size_t stride, count;
    size_t capacity;     /* 0 while the triangles lie in `mapping`. */
    lam_mapping mapping; /* Owned. */

    lam_vec origin; /* Zero, unless the part lies far out (model/origin.h). */

    LAM_ARRAY(lam_body) bodies; /* In order, and covering every triangle. */
    lam_materials materials;
    double rounding; /* Of its reader: the most that lam_rounding_harm() gave. */
    bool has_unit;   /* Its file stated a unit. */
} lam_mesh;

static inline lam_triangle lam_mesh_get(const lam_mesh *mesh, size_t index)
{
    lam_triangle triangle;
    memcpy(&triangle, mesh->triangles + index * mesh->stride, sizeof triangle);
    return triangle;
}

static inline void lam_mesh_set(lam_mesh *mesh, size_t index, const lam_triangle *triangle)
{
    memcpy(mesh->triangles + index * mesh->stride, triangle, sizeof *triangle);
    mesh->mapping.changed = true;
}

/* Whether a mesh lies unchanged in a mapped file that is too large to keep in memory. */
bool lam_mesh_is_out_of_core(const lam_mesh *mesh);

/* For a pass in rising order, which is done with triangles `first` to `end` - 1. Those of a mesh
 * that is out of core leave memory, a few megabytes at a time. */
void lam_mesh_evict(const lam_mesh *mesh, size_t first, size_t end);

static inline lam_vec lam_vec_of(const float point[3])
{
    return lam_xyz((double)point[0], (double)point[1], (double)point[2]);
}

static inline lam_vec lam_vec_as_floats(lam_vec point)
{
    return lam_xyz(lam_nearest_float(point.x), lam_nearest_float(point.y),
                   lam_nearest_float(point.z));
}

static inline bool lam_mesh_has_origin(const lam_mesh *mesh)
{
    return mesh->origin.x != 0 || mesh->origin.y != 0 || mesh->origin.z != 0;
}

/* Where a point or a box that is measured from the mesh's origin lies. */
static inline lam_vec lam_mesh_place(const lam_mesh *mesh, lam_vec point)
{
    return lam_mesh_has_origin(mesh) ? lam_add(mesh->origin, point) : point;
}

static inline lam_box lam_mesh_place_box(const lam_mesh *mesh, lam_box box)
{
    return (lam_box){lam_mesh_place(mesh, box.min), lam_mesh_place(mesh, box.max)};
}

/* The triangle with these corners, measured from `origin`. */
static inline lam_triangle lam_triangle_from(const lam_vec corners[3], lam_vec origin)
{
    lam_triangle triangle;
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            triangle.corner[i][axis] = (float)(corners[i].at[axis] - origin.at[axis]);
    return triangle;
}

static inline lam_vec lam_corner(const lam_triangle *triangle, int corner)
{
    return lam_vec_of(triangle->corner[corner]);
}

/* The outward normal, with twice the triangle's area as its length. */
static inline lam_vec lam_area_normal(const lam_triangle *triangle)
{
    const lam_vec a = lam_corner(triangle, 0);
    return lam_cross(lam_sub(lam_corner(triangle, 1), a), lam_sub(lam_corner(triangle, 2), a));
}

static inline lam_vec lam_centroid(const lam_triangle *triangle)
{
    return lam_scale(
        lam_add(lam_add(lam_corner(triangle, 0), lam_corner(triangle, 1)), lam_corner(triangle, 2)),
        1.0 / 3);
}

static inline lam_box lam_triangle_box(const lam_triangle *triangle)
{
    const lam_box first = {lam_corner(triangle, 0), lam_corner(triangle, 0)};
    return lam_box_with(lam_box_with(first, lam_corner(triangle, 1)), lam_corner(triangle, 2));
}

static inline bool lam_triangle_is_finite(const lam_triangle *triangle)
{
    const lam_vec sum = lam_centroid(triangle);
    return isfinite(sum.x + sum.y + sum.z);
}

/* Appends a triangle, which belongs to no body until lam_mesh_close_body(). */
LAM_CHECKED int lam_mesh_add(lam_mesh *mesh, const lam_triangle *triangle, lam_error *err);

/* Makes one body of the triangles that have none, if there are any. `body` gives all but their
 * range. Its material may be 0, for the mesh's nameless one. */
LAM_CHECKED int lam_mesh_close_body(lam_mesh *mesh, lam_body body, lam_error *err);

/* The index of the body that a triangle belongs to. */
size_t lam_mesh_body_of(const lam_mesh *mesh, size_t triangle);

bool lam_mesh_has_negative_body(const lam_mesh *mesh);

/* Appends the bodies of `more`, as other objects. See lam_materials_adopt() for its materials. */
LAM_CHECKED int lam_mesh_append(lam_mesh *mesh, const lam_mesh *more, const char *name,
                                lam_error *err);

/* A map that mirrors also reverses the corners, so that outside stays outside. */
void lam_corners_map(lam_vec corners[3], const lam_affine *map);

/* The corners of a triangle, measured from zero. */
void lam_mesh_place_corners(const lam_mesh *mesh, size_t index, lam_vec corners[3]);

void lam_mesh_free(lam_mesh *mesh);
