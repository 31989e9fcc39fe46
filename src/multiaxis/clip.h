/* Clipping a remaining solid by a plane. */
#pragma once

#include "model/slice.h"
#include "multiaxis/remaining_solid.h"

typedef LAM_ARRAY(uint32_t) lam_clip_indexes;

/* Where the edge from a kept vertex to the vertex `other` meets the plane. Those of one kept vertex
 * form a list. */
typedef struct {
    uint32_t other, vertex, next;
} lam_clip_crossing;

/* Where a facet's outline leaves or enters the kept side. */
typedef struct {
    double along;
    uint32_t vertex;
} lam_clip_end;

/* It starts as zeros, and may be used again. */
typedef struct {
    lam_remaining_solid part;     /* Open where it was cut. */
    lam_clip_indexes new_numbers; /* By vertex of the whole: its number in `part` plus 1, or 0. */
    /* The loops round the opening, in the plane's (u, v). They may cross and repeat points. */
    lam_rings loops;
    lam_clip_indexes loop_vertices; /* By point of the loops. */
    lam_clip_indexes groups;        /* By loop: the first of those that hold or touch each other. */

    /* Scratch space. The links of lists are indexes plus 1. */
    lam_clip_indexes heads, nexts;
    LAM_ARRAY(lam_clip_crossing) crossings;
    LAM_ARRAY(lam_clip_end) exits, entries;
    lam_facet_edges rim;       /* The edges round the opening. */
    LAM_ARRAY(uint64_t) order; /* Each loop's group above its number, sorted. */
} lam_clipping;

typedef struct {
    const lam_remaining_solid *solid;
    lam_plane plane;
    const double *heights; /* By vertex, over the plane. */
    /* The vertices whose flag equals `keep` stay. Flags differ only across the plane. */
    const bool *flags;
    bool keep;
} lam_clip_request;

LAM_CHECKED int lam_clip(lam_clipping *clipping, const lam_clip_request *request, lam_error *err);

/* Closes the opening, with a facet like `model` for each group of loops. */
LAM_CHECKED int lam_clipping_close(lam_clipping *clipping, lam_remaining_facet model,
                                   lam_error *err);

void lam_clipping_free(lam_clipping *clipping);
