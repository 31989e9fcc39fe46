/* Clipping stock by a plane. */
#pragma once

#include "model/slice.h"
#include "multiaxis/remaining_solid.h"

typedef LAM_ARRAY(uint32_t) lam_numbers;

/* Where a side leaves a vertex that is kept, for the vertex `other`. */
typedef struct {
    uint32_t other, vertex, next;
} lam_crossing;

typedef struct {
    double along;
    uint32_t vertex;
} lam_gate;

/* It starts as zeros, and may be used again. */
typedef struct {
    lam_stock part;     /* Open where it was cut. */
    lam_numbers places; /* By vertex of the whole: its number in `part` plus 1, or 0. */
    /* The loops round the opening, in the plane's (u, v). They may cross and repeat points. */
    lam_rings loops;
    lam_numbers loop_vertices; /* By point of the loops. */
    lam_numbers groups;        /* By loop: the first of those that hold or touch each other. */

    lam_numbers heads, nexts;
    LAM_ARRAY(lam_crossing) crossings;
    LAM_ARRAY(lam_gate) exits, entries;
    lam_sides rim;
} lam_clipping;

typedef struct {
    const lam_stock *stock;
    lam_plane plane;
    const double *heights; /* By vertex, over the plane. */
    /* The vertices whose flag equals `keep` stay. Flags differ only across the plane. */
    const bool *flags;
    bool keep;
} lam_clip_request;

LAM_CHECKED int lam_clip(lam_clipping *clipping, const lam_clip_request *request, lam_error *err);

/* Closes the opening, with a facet like `model` for each group of loops. */
LAM_CHECKED int lam_clipping_close(lam_clipping *clipping, lam_facet model, lam_error *err);

void lam_clipping_free(lam_clipping *clipping);
