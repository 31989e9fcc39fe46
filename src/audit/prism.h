/* The material of a plan's layers, arranged for the audit's searches. */
#pragma once

#include "audit/tiles.h"
#include "geom/bvh.h"
#include "model/plan.h"

typedef struct {
    lam_point centre;
    double radius;
} lam_circle;

/* A bounding circle, seldom the smallest. */
lam_circle lam_circle_around(const lam_points *points);

/* One layer. A *place* is a point as lam_plane_place() gives it for the layer's top. */
typedef struct {
    const lam_slice *slice;
    lam_box box;
    lam_circle circle; /* Around its contours. */
    uint32_t *next;    /* An edge has the number of its first point; this gives its second. */
    lam_bvh edges;     /* Has no nodes if the layer has no material. */
    _Atomic(lam_audit_tiles *) tiles;
} lam_prism;

typedef struct {
    lam_prism *at; /* In build order. */
    size_t count;
    lam_bvh tree;       /* Of those with material. */
    uint32_t *earliest; /* The first prism under each of the tree's nodes. */
    double platform;    /* Its height. */
} lam_prisms;

/* `prisms` starts as zeros, and must be freed even after a failure. The plan must outlive it. */
LAM_CHECKED int lam_prisms_build(lam_prisms *prisms, const lam_plan *plan, lam_error *err);
void lam_prisms_free(lam_prisms *prisms);

/* The point of the bottom face that lies under `p`. */
lam_vec lam_prism_bottom(const lam_prism *prism, lam_point p);

/* How far a place lies over the top face or under the bottom one, or 0, if it were at `p`. */
static inline double lam_prism_gap(const lam_prism *prism, lam_point p, double height)
{
    const double under = -lam_slice_depth(prism->slice, p) - height;
    return height > 0 ? height : LAM_MAX(under, 0);
}

/* This and the next two need a prism with material. */
bool lam_prism_contains(const lam_prism *prism, lam_point p);

/* The edge that is nearest in the plane, and how far off it is. */
uint32_t lam_prism_nearest_edge(const lam_prism *prism, lam_point p, double *distance);

/* From a place to the wall under an edge, and to any of the material. Under a wedge they may be
 * over the truth, by at most a factor of sqrt(1 + slope^2); they are never below it. */
double lam_prism_wall_distance(const lam_prism *prism, uint32_t edge, lam_vec place);
double lam_prism_distance(const lam_prism *prism, lam_vec place);

typedef LAM_ARRAY(double) lam_cuts;

/* Sets `cuts` to each t, rising, at which the line from + t step enters or leaves the contours. */
LAM_CHECKED int lam_prism_cut(const lam_prism *prism, lam_point from, lam_point step,
                              lam_cuts *cuts, lam_error *err);

/* The tiles of its contours, made when some thread first asks. They belong to the prism. */
LAM_CHECKED const lam_audit_tiles *lam_prism_tiles(lam_prism *prism, lam_error *err);
