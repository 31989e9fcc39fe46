/* The winding numbers of many points at once. */
#pragma once

#include "geom/rings.h"

/* A directed edge that counts `weight` times. Its left side winds by that much more. */
typedef struct {
    lam_point from, to;
    int weight;
} lam_weighted_edge;

typedef LAM_ARRAY(lam_weighted_edge) lam_weighted_edges;

LAM_CHECKED int lam_weighted_edges_add_ring(lam_weighted_edges *edges, lam_polyline ring,
                                            lam_error *err);

/* Gives a number for each point; the caller frees them. The edges form closed loops. A point on an
 * edge is taken to lie a little toward +X, and by much less toward +Y. The numbers are exact if all
 * coordinates are floats. */
LAM_CHECKED int *lam_windings(const lam_weighted_edges *edges, lam_polyline points, lam_error *err);
