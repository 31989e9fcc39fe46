/* The outline of the area that any rings fill, however they cross. */
#pragma once

#include "geom/fill.h"
#include "geom/rings.h"

typedef struct {
    lam_fill fill;
    int outside;     /* The winding number far from the rings, which `fill` must not hold. */
    bool straighten; /* As lam_rings_close_straight() does, which may make rings meet again. */
} lam_overlay_rule;

/* Replaces the rings with a valid set, whose corners are floats. No ring touches itself, and two
 * touch only at a corner of both. */
LAM_CHECKED int lam_rings_overlay(lam_rings *rings, lam_overlay_rule rule, lam_error *err);
