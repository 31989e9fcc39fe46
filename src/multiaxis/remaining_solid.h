/* What is still to be built of a part: a closed surface of flat facets. All zero is none.
 *
 * A facet is a set of directed sides that form loops, anticlockwise from outside. It may have holes
 * and separate parts, so a cut through the stock needs no triangles to close it. */
#pragma once

#include "geom/convex_hull.h"
#include "model/mesh.h"

typedef enum {
    LAM_SKIN, /* Of the part. */
    LAM_CAP,  /* A front stands here, and builds on from it. */
    LAM_SEAM, /* A piece was split off here, and its front waits for this side to be built. */
    LAM_LAID, /* It lies against laid material, and has no front. */
} lam_facet_kind;

typedef struct {
    uint32_t from, to;
} lam_side;

typedef LAM_ARRAY(lam_side) lam_sides;

typedef struct {
    lam_vec normal; /* Outward; of length 1, or 0 if the facet has no area. */
    uint32_t first, end;
    lam_facet_kind kind;
    uint32_t front; /* Of a cap or a seam. */
} lam_facet;

typedef struct {
    lam_vecs vertices;
    lam_sides sides;
    LAM_ARRAY(lam_facet) facets;
} lam_stock;

/* Of a watertight mesh that faces outward. Its shells may overlap. */
LAM_CHECKED int lam_stock_from_mesh(lam_stock *stock, const lam_mesh *mesh, lam_error *err);

static inline bool lam_facet_is_cap_of(const lam_facet *facet, uint32_t front)
{
    return facet->kind == LAM_CAP && facet->front == front;
}

/* Whether nothing has been laid against it. */
static inline bool lam_facet_is_bare(const lam_facet *facet)
{
    return facet->kind == LAM_SKIN || facet->kind == LAM_SEAM;
}

static inline lam_vec lam_side_start(const lam_stock *stock, uint32_t side)
{
    return stock->vertices.at[stock->sides.at[side].from];
}

double lam_facet_area(const lam_stock *stock, const lam_facet *facet);

/* The vertex of a facet that lies least far along `way`. */
lam_vec lam_facet_lowest(const lam_stock *stock, const lam_facet *facet, lam_vec way);

/* The stock may be open in a plane through `origin`. */
double lam_stock_volume(const lam_stock *stock, lam_vec origin);
lam_box lam_stock_box(const lam_stock *stock);

/* The side that passes nearest to a point. There must be one. */
lam_side lam_stock_nearest_side(const lam_stock *stock, lam_vec point);

static inline void lam_stock_swap(lam_stock *a, lam_stock *b)
{
    const lam_stock kept = *a;
    *a = *b;
    *b = kept;
}

void lam_stock_free(lam_stock *stock);
