/* Line segments in a plane, each given by its two ends, which may be equal. */
#pragma once

#include "geom/point.h"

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
