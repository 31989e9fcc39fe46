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
