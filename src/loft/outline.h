/* The operations on single rings that lofting needs. */
#pragma once

#include "geom/rings.h"

/* Simplifies each ring within `tolerance`, unless they would then meet. */
LAM_CHECKED int lam_rings_thin(lam_rings *rings, double tolerance, lam_error *err);

/* Replaces `out` with the ring less its wiggles. Corners between long edges stay. */
LAM_CHECKED int lam_ring_smooth(lam_polyline ring, uint32_t passes, lam_points *out,
                                lam_error *err);

/* Whether every point of each ring is within `distance` of the other ring. */
bool lam_rings_agree(lam_polyline a, lam_polyline b, double distance);

/* Whether two rings cross, or come within `distance`. */
bool lam_rings_approach(lam_polyline a, lam_polyline b, double distance);
