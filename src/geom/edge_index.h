/* The edges of some rings, indexed by place. All zero is an empty one. */
#pragma once

#include "geom/bvh.h"
#include "geom/rings.h"

typedef struct {
    lam_point from, to;
    size_t ring;
} lam_edge_index_edge;

/* Searches share `found`, so an index serves one thread. */
typedef struct {
    LAM_ARRAY(lam_edge_index_edge) edges; /* Ring after ring, in order. */
    LAM_ARRAY(uint32_t) found;
    lam_bvh tree;
    double noise; /* What rounding a coordinate to a float may move it by. */
} lam_edge_index;

LAM_CHECKED int lam_edge_index_build(lam_edge_index *index, const lam_rings *rings, lam_error *err);
void lam_edge_index_free(lam_edge_index *index);

/* Lists in `found` every edge within `reach` of the segment from a to b, and maybe others. */
void lam_edge_index_find(lam_edge_index *index, lam_point a, lam_point b, double reach);

/* Whether the segment from a to b neither crosses an edge nor touches one. */
bool lam_edge_index_is_clear(lam_edge_index *index, lam_point a, lam_point b);

/* The search starts within `reach`, which is above 0. There must be a ring. */
size_t lam_edge_index_nearest_ring(lam_edge_index *index, lam_point point, double reach);
