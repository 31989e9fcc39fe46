/* What is still to be built of a part: a closed surface of flat facets. All zero is none.
 *
 * A facet is a set of half-edges that form loops, anticlockwise from outside. It may have holes
 * and separate parts, so a cut through the solid needs no triangles to close it. */
#pragma once

#include "geom/convex_hull.h"
#include "model/mesh.h"

typedef enum {
    LAM_FACET_SURFACE, /* Of the part. */
    LAM_FACET_CAP,     /* A front stands here, and builds on from it. */
    LAM_FACET_SEAM, /* A piece was split off here, and its front waits for this facet to be built.
                     */
    LAM_FACET_LAID, /* It lies against laid material, and has no front. */
} lam_facet_kind;

typedef struct {
    uint32_t from, to;
} lam_facet_edge;

typedef LAM_ARRAY(lam_facet_edge) lam_facet_edges;

typedef struct {
    lam_vec normal;      /* Outward; of length 1, or 0 if the facet has no area. */
    uint32_t first, end; /* Its half-edges. */

    lam_facet_kind kind;
    uint32_t front; /* Of a cap or a seam. */
} lam_remaining_facet;

typedef struct {
    lam_vecs vertices;
    lam_facet_edges edges;
    LAM_ARRAY(lam_remaining_facet) facets;
} lam_remaining_solid;

/* Of a watertight mesh that faces outward. Its shells may overlap. */
LAM_CHECKED int lam_remaining_from_mesh(lam_remaining_solid *solid, const lam_mesh *mesh,
                                        lam_error *err);

static inline bool lam_facet_is_cap_of(const lam_remaining_facet *facet, uint32_t front)
{
    return facet->kind == LAM_FACET_CAP && facet->front == front;
}

/* Whether nothing has been laid against it. */
static inline bool lam_facet_is_bare(const lam_remaining_facet *facet)
{
    return facet->kind == LAM_FACET_SURFACE || facet->kind == LAM_FACET_SEAM;
}

static inline lam_vec lam_facet_edge_start(const lam_remaining_solid *solid, uint32_t edge)
{
    return solid->vertices.at[solid->edges.at[edge].from];
}

double lam_facet_area(const lam_remaining_solid *solid, const lam_remaining_facet *facet);

/* The vertex of a facet that lies least far along `way`. */
lam_vec lam_facet_lowest(const lam_remaining_solid *solid, const lam_remaining_facet *facet,
                         lam_vec way);

/* The solid may be open in a plane through `origin`. */
double lam_remaining_volume(const lam_remaining_solid *solid, lam_vec origin);
lam_box lam_remaining_box(const lam_remaining_solid *solid);

/* The edge that passes nearest to a point. There must be one. */
lam_facet_edge lam_remaining_nearest_edge(const lam_remaining_solid *solid, lam_vec point);

static inline void lam_remaining_swap(lam_remaining_solid *a, lam_remaining_solid *b)
{
    const lam_remaining_solid kept = *a;
    *a = *b;
    *b = kept;
}

void lam_remaining_free(lam_remaining_solid *solid);
