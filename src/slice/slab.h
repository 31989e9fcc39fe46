/* The outline that one layer gives to a solid. */
#pragma once

#include "geom/fill.h"
#include "slice/cutter.h"
#include "slice/layer_heights.h"

/* A triangle near the layer. */
typedef struct {
    lam_vec corner[3];
    double low, high;
    uint32_t solid; /* Which one it is of. */
} lam_slab_facet;

/* The facets are all of one solid's that reach into the layer, and perhaps more. For any but
 * LAM_NOMINAL, they face outward. */
typedef struct {
    const lam_slab_facet *facets;
    size_t count;
    lam_fill fill;
} lam_slab;

/* Scratch space for one thread. It starts as zeros. */
typedef struct {
    lam_cutter cutter;
    lam_rings stage;
} lam_slab_scratch;

/* Replaces `rings` with valid ones. */
LAM_CHECKED int lam_slab_outline(lam_slab_scratch *scratch, const lam_slab *slab, lam_band band,
                                 lam_containment containment, lam_rings *rings, lam_error *err);

void lam_slab_scratch_free(lam_slab_scratch *scratch);
