/* Closed outlines in a plane. All zero is none.
 *
 * A ring does not repeat its first point. In a valid set no rings cross, outer ones run
 * anticlockwise and holes clockwise; so a point is inside just where the winding number is 1. */
#pragma once

#include <stdbool.h>

#include "base/memory.h"
#include "geom/point.h"

typedef LAM_ARRAY(lam_point) lam_points;

typedef struct {
    lam_points points;
    LAM_ARRAY(size_t) ends; /* Where each ring ends in `points`. */
} lam_rings;

/* A sequence of points: a ring, or an open line. */
typedef struct {
    const lam_point *at;
    size_t count;
} lam_polyline;

static inline lam_polyline lam_ring(const lam_rings *rings, size_t index)
{
    const size_t first = index ? rings->ends.at[index - 1] : 0;
    return (lam_polyline){rings->points.at + first, rings->ends.at[index] - first};
}

static inline void lam_rings_clear(lam_rings *rings)
{
    rings->points.count = rings->ends.count = 0;
}

static inline void lam_rings_swap(lam_rings *a, lam_rings *b)
{
    const lam_rings kept = *a;
    *a = *b;
    *b = kept;
}

/* Makes a ring of the points pushed since the last one. Repeated points are dropped, and so is a
 * ring that is left with under three. */
LAM_CHECKED int lam_rings_close(lam_rings *rings, lam_error *err);

/* The same, and it also drops each point that lies on the line through its neighbours, as far as
 * floats can tell. That takes away spikes too. */
LAM_CHECKED int lam_rings_close_straight(lam_rings *rings, lam_error *err);

LAM_CHECKED int lam_rings_add(lam_rings *rings, lam_polyline ring, lam_error *err);
LAM_CHECKED int lam_rings_append(lam_rings *rings, const lam_rings *more, lam_error *err);
void lam_rings_reverse(lam_rings *rings, size_t index);
void lam_rings_free(lam_rings *rings);

/* Above 0 if anticlockwise. */
double lam_ring_area(lam_polyline ring);
double lam_rings_area(const lam_rings *rings);

int lam_ring_winding(lam_polyline ring, lam_point point);
int lam_rings_winding(const lam_rings *rings, lam_point point);

typedef struct {
    lam_point min, max;
} lam_rectangle;

/* Its minimum is above its maximum if there are no points. */
lam_rectangle lam_polyline_bounds(lam_polyline line);

static inline lam_rectangle lam_rings_bounds(const lam_rings *rings)
{
    return lam_polyline_bounds((lam_polyline){rings->points.at, rings->points.count});
}

static inline lam_rectangle lam_rectangle_union(lam_rectangle a, lam_rectangle b)
{
    return (lam_rectangle){{LAM_MIN(a.min.x, b.min.x), LAM_MIN(a.min.y, b.min.y)},
                           {LAM_MAX(a.max.x, b.max.x), LAM_MAX(a.max.y, b.max.y)}};
}

static inline bool lam_rectangles_within(lam_rectangle a, lam_rectangle b, double distance)
{
    return a.min.x <= b.max.x + distance && b.min.x <= a.max.x + distance &&
           a.min.y <= b.max.y + distance && b.min.y <= a.max.y + distance;
}

/* The largest magnitude of any coordinate. */
double lam_rings_max_abs(const lam_rings *rings);
