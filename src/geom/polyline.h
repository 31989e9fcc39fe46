/* Measuring and simplifying one polyline, open or closed. */
#pragma once

#include "geom/rings.h"

static inline lam_polyline lam_polyline_of(const lam_points *points)
{
    return (lam_polyline){points->at, points->count};
}

/* The point after one of a ring: the first follows the last. */
static inline lam_point lam_polyline_next(lam_polyline ring, size_t index)
{
    return ring.at[index + 1 == ring.count ? 0 : index + 1];
}

/* These two take a ring, and so include the edge from its last point to its first. */
double lam_polyline_perimeter(lam_polyline ring);
lam_point lam_polyline_nearest_on_ring(lam_polyline ring, lam_point p);

/* Replaces `out` with some of the points of an open line, both ends among them, which make a line
 * within `tolerance` of it. If the ends are equal, the point farthest from them stays too. */
LAM_CHECKED int lam_polyline_simplify(lam_polyline line, double tolerance, lam_points *out,
                                      lam_error *err);

/* The same for a ring, of which at least three points stay. */
LAM_CHECKED int lam_polyline_simplify_ring(lam_polyline ring, double tolerance, lam_points *out,
                                           lam_error *err);

/* Gives a flag for each point of a ring, set for those that would stay. The caller frees them. */
LAM_CHECKED bool *lam_polyline_mark_ring(lam_polyline ring, double tolerance, lam_error *err);
