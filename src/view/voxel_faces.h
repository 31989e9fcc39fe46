/* Rectangles on the planes of a voxel grid, drawn into a stage. */
#pragma once

#include "model/grid.h"
#include "view/framebuffer.h"

/* For the planes square to one axis. Their own axes are the other two, the lower first. */
typedef struct {
    const lam_stage *stage;
    bool edge_on;           /* Nothing of them is seen. */
    lam_vec origin, across; /* In samples: the grid's corner, and one step from plane to plane. */
    lam_vec step[2];        /* One voxel along each own axis. */
    double lean[2], spread[2]; /* The strip of one voxel: its shift by row, and its width in x. */
    lam_spot slope;            /* Of nearness. */
    double margin[2];          /* In voxels, added all round. */
    double least[2]; /* One sample, in voxels. A mark reaches so far, lest it slip between them. */
} lam_facets;

typedef struct {
    uint32_t plane;
    lam_span span[2];
    uint32_t tag;
    unsigned sheets;
} lam_facet;

/* Each rectangle will be drawn `margin` mm larger all round. */
lam_facets lam_facets_of(const lam_stage *stage, const lam_grid *grid, lam_axis axis,
                         double margin);

void lam_facet_draw(const lam_facets *facets, const lam_facet *facet);
