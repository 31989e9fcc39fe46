/* A ring of few points that passes through many gates, in their order. */
#pragma once

#include "geom/rings.h"

typedef struct {
    lam_point at;          /* Where the ring should best pass. */
    lam_point left, right; /* The posts, unless it is fixed. */
    bool fixed;            /* The ring has a corner just here. */
} lam_gate;

typedef LAM_ARRAY(lam_gate) lam_gates;

/* Appends the places of some gates. Lengths are in voxels. */
LAM_CHECKED int lam_thread_gates(const lam_gates *gates, lam_points *points, lam_error *err);
