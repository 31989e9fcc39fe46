/* The operations on single rings that lofting needs. */
#pragma once

#include "geom/rings.h"

static inline lam_polyline lam_points_line(const lam_points *points)
{
    return (lam_polyline){points->at, points->count};
}

static inline lam_point lam_ring_next(lam_polyline ring, size_t index)
{
    return ring.at[index + 1 == ring.count ? 0 : index + 1];
}

/* How far along the segment from a to b its nearest point to `p` is, from 0 to 1. */
double lam_segment_share(lam_point a, lam_point b, lam_point p);
double lam_segment_distance(lam_point a, lam_point b, lam_point p);

double lam_ring_length(lam_polyline ring);
lam_point lam_ring_nearest(lam_polyline ring, lam_point p);

/* Gives a flag for each point, which the caller frees: those that are set, at least three, make a
 * ring within `tolerance` of this one. */
bool *lam_ring_essentials(lam_polyline ring, double tolerance, lam_error *err);

/* Replaces `out` with those points. */
LAM_CHECKED int lam_ring_simplify(lam_polyline ring, double tolerance, lam_points *out,
                                  lam_error *err);

/* Does so to each of some rings, unless they would then meet. */
LAM_CHECKED int lam_rings_thin(lam_rings *rings, double tolerance, lam_error *err);

/* Replaces `out` with the ring less its wiggles. Corners between long edges stay. */
LAM_CHECKED int lam_ring_smooth(lam_polyline ring, uint32_t passes, lam_points *out,
                                lam_error *err);

/* Whether every point of each ring is within `distance` of the other ring. */
bool lam_rings_agree(lam_polyline a, lam_polyline b, double distance);

/* Whether two rings cross, or come within `distance`. */
bool lam_rings_approach(lam_polyline a, lam_polyline b, double distance);
