/* Keeping the nozzle's cone clear. Layers are taken as their convex hulls, which errs on the safe
 * side. */
#pragma once

#include "geom/convex_hull.h"
#include "model/plan.h"

/* The convex hull of a layer. */
typedef struct {
    size_t first, count; /* In `corners`: those of the top, and then as many of the bottom. */
    lam_vec centre;      /* Of the top. */
    double radius, depth;
    /* Around this hull and some before it, as in a Fenwick tree: hull n - 1 spans as many as the
     * lowest set bit of n. */
    lam_box span;
} lam_nozzle_hull;

/* It starts as zeros, but for its plan, which has all its limits. */
typedef struct {
    lam_plan *plan;
    size_t collisions;                /* The layers for which it found no room. */
    LAM_ARRAY(lam_nozzle_hull) hulls; /* By layer. */
    lam_vecs corners;
    lam_points work;
    LAM_ARRAY(uint32_t) near;
} lam_nozzle;

/* Whether the nozzle could meet the layer `laid`, while it lays the layer `laying`. */
bool lam_nozzle_meets(const lam_nozzle *nozzle, uint32_t laying, uint32_t laid);

/* Around a layer's hull, and around all that the nozzle sweeps while it lays the layer. */
lam_box lam_nozzle_hull_box(const lam_nozzle *nozzle, uint32_t layer);
lam_box lam_nozzle_swept_box(const lam_nozzle *nozzle, uint32_t layer);

/* Gives each new layer of the plan the tool axis with the least lean that clears the platform and
 * the layers before it; or else the one that meets the fewest. */
LAM_CHECKED int lam_nozzle_aim(lam_nozzle *nozzle, lam_error *err);

void lam_nozzle_free(lam_nozzle *nozzle);
