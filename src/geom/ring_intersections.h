/* Where rings cross or touch, and how rings that do neither lie in each other. Both are quick, so
 * that valid rings never need more. */
#pragma once

#include "geom/rings.h"

typedef struct {
    size_t crossings; /* Pairs of edges that pass through each other. */
    size_t touches;   /* Pairs that meet in any other way, but for neighbours at their corner. */
    lam_point at;     /* Of a crossing, or else of a touch. */
} lam_ring_intersections;

/* With `first_only`, it stops at the first pair. */
LAM_CHECKED int lam_rings_find_intersections(const lam_rings *rings, bool first_only,
                                             lam_ring_intersections *found, lam_error *err);

typedef struct {
    double area;
    int around;                       /* The winding number just outside the ring. */
    size_t parent;                    /* The smallest ring around it, or SIZE_MAX. */
    size_t first_child, next_sibling; /* A list of those with one parent, rising, up to SIZE_MAX. */
    lam_rectangle bounds;
} lam_ring_place;

/* For rings that do not cross. The caller frees the result, which has a place for each ring. */
LAM_CHECKED lam_ring_place *lam_rings_nest(const lam_rings *rings, lam_error *err);
