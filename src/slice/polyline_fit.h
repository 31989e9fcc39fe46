/* A ring of few points that passes through many portals, in their order. A portal is a segment
 * that the ring must cross. */
#pragma once

#include "geom/rings.h"

typedef struct {
    lam_point at;          /* Where the ring should best pass. */
    lam_point left, right; /* The ends, unless it is fixed. */
    bool fixed;            /* The ring has a corner just here. */
} lam_portal;

typedef LAM_ARRAY(lam_portal) lam_portals;

/* Appends the places of some portals. Lengths are in voxels. */
LAM_CHECKED int lam_polyline_fit(const lam_portals *portals, lam_points *points, lam_error *err);
