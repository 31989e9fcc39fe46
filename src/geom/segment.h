/* Line segments in a plane, each given by its two ends, which may be equal. */
#pragma once

#include "geom/point.h"

/* Where the point of segment ab that is nearest to p lies: from 0 at a to 1 at b. */
static inline double lam_segment_parameter(lam_point a, lam_point b, lam_point p)
{
    const lam_point edge = lam_point_sub(b, a);
    const double along = lam_point_dot(lam_point_sub(p, a), edge);
    const double square = lam_point_dot(edge, edge);
    if (along <= 0)
        return 0;
    return along >= square ? 1 : along / square;
}

static inline lam_point lam_segment_nearest(lam_point a, lam_point b, lam_point p)
{
    return lam_point_lerp(a, b, lam_segment_parameter(a, b, p));
}

static inline double lam_segment_distance(lam_point a, lam_point b, lam_point p)
{
    return lam_point_distance(p, lam_segment_nearest(a, b, p));
}

/* Whether ab and cd cross at a point inside both. Not exact: see geom/predicates.h for that. */
static inline bool lam_segments_cross(lam_point a, lam_point b, lam_point c, lam_point d)
{
    return lam_orient2d_fast(a, b, c) * lam_orient2d_fast(a, b, d) < 0 &&
           lam_orient2d_fast(c, d, a) * lam_orient2d_fast(c, d, b) < 0;
}

/* Whether ab and cd cross, or come within `tolerance` of each other. */
static inline bool lam_segments_meet(lam_point a, lam_point b, lam_point c, lam_point d,
                                     double tolerance)
{
    if (lam_segments_cross(a, b, c, d))
        return true;
    /* Segments that do not cross are nearest at an end of one of them. */
    if (lam_segment_distance(c, d, a) <= tolerance || lam_segment_distance(c, d, b) <= tolerance)
        return true;
    return lam_segment_distance(a, b, c) <= tolerance || lam_segment_distance(a, b, d) <= tolerance;
}
