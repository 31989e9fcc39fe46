/* Bounds around things that are given in doubles: circles, boxes of floats, and trees of those. */
#pragma once

#include "geom/bvh.h"
#include "geom/rings.h"
#include "geom/vec.h"

typedef struct {
    lam_point centre;
    double radius;
} lam_circle;

/* Seldom the smallest. */
static inline lam_circle lam_circle_around(const lam_points *points)
{
    const lam_rectangle box = lam_polyline_bounds((lam_polyline){points->at, points->count});
    lam_circle circle = {lam_point_scale(lam_point_add(box.min, box.max), 0.5), 0};
    for (size_t i = 0; i < points->count; i++)
        circle.radius = fmax(circle.radius, lam_point_distance(points->at[i], circle.centre));
    return circle;
}

/* It is widened by more than rounding can take away. */
static inline lam_float_box lam_float_box_around(lam_box box)
{
    lam_float_box around;
    for (int axis = 0; axis < 3; axis++) {
        around.min[axis] = (float)(box.min.at[axis] - fabs(box.min.at[axis]) * 0x1p-22);
        around.max[axis] = (float)(box.max.at[axis] + fabs(box.max.at[axis]) * 0x1p-22);
    }
    return around;
}

static inline lam_float_box lam_flat_box_around(const lam_point *points, size_t count)
{
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < count; i++)
        box = lam_box_with(box, lam_xyz(points[i].x, points[i].y, 0));
    return lam_float_box_around(box);
}

/* The square of the distance to a point. */
static inline double lam_float_box_square_to(const lam_float_box *box, lam_vec point)
{
    double square = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double under = (double)box->min[axis] - point.at[axis];
        const double over = point.at[axis] - (double)box->max[axis];
        const double off = LAM_MAX(under, over);
        square += off > 0 ? off * off : 0;
    }
    return square;
}

LAM_CHECKED static inline int lam_tree_add(lam_bvh *tree, uint32_t id, lam_float_box box,
                                           lam_error *err)
{
    lam_bvh_item item = {.id = id};
    for (int axis = 0; axis < 3; axis++)
        item.place[axis] = lam_float_box_middle(&box, axis);
    return LAM_PUSH(&tree->items, item, err);
}

/* Builds an empty tree around items 0 to `count` - 1. */
LAM_CHECKED static inline int lam_tree_of_all(lam_bvh *tree, size_t count, lam_box_finder *find,
                                              const void *context, lam_error *err)
{
    for (uint32_t id = 0; id < count; id++)
        if (lam_tree_add(tree, id, find(context, id), err) < 0)
            return -1;
    return lam_bvh_build(tree, find, context, err);
}
