/* The undersides of a part, over a band of its rows, as a graph of facets with their slopes.
 * A facet is the bottom of a stack of voxels in one column. */
#pragma once

#include "support/tangents.h"
#include "voxel/volume.h"

#define LAM_NO_UNDERSIDE UINT32_MAX

/* Side 2 a is back along axis a, and side 2 a + 1 is forward. */
enum { LAM_UNDERSIDE_SIDES = 4 };

typedef struct {
    uint32_t column;                    /* x + width * row. */
    uint32_t z, top;                    /* Its stack is layers z to `top` - 1. */
    uint32_t next[LAM_UNDERSIDE_SIDES]; /* Where the surface goes on. A facet on the platform has
                                           none. */
    float slope[2], uncertainty[2];     /* Along X and Y, as in a lam_tangent. */
    uint8_t creases;                    /* A bit for each side. */
    bool curved, shared;                /* Along either axis. */
} lam_underside_facet;

/* All zero is an empty one. Its memory serves for one band after another. */
typedef struct {
    uint32_t width;
    lam_span rows;
    LAM_ARRAY(lam_underside_facet) facets; /* By column, and from the bottom up. */
    LAM_ARRAY(uint32_t) column_start;      /* Each column's first facet, and last their number. */
    lam_spans changes;
    lam_tangent_section section;
    lam_layer_buffer buffer;
} lam_underside_graph;

/* `sections` is the part's mask with Y and Z exchanged. A curved surface is averaged over at most
 * `max_arm_length` mm to either side. */
LAM_CHECKED int lam_underside_graph_build(lam_underside_graph *graph, const lam_volume *sections,
                                          lam_span rows, lam_vec pitch, double max_arm_length,
                                          lam_error *err);

void lam_underside_graph_free(lam_underside_graph *graph);

/* The facet whose stack has the voxel at layer z of a column, or LAM_NO_FACET. */
static inline uint32_t lam_underside_at(const lam_underside_graph *graph, uint32_t column,
                                        uint32_t z)
{
    const uint32_t end = graph->column_start.at[column + 1];
    for (uint32_t i = graph->column_start.at[column]; i < end && graph->facets.at[i].z <= z; i++)
        if (z < graph->facets.at[i].top)
            return i;
    return LAM_NO_UNDERSIDE;
}

/* The neighbour on a side, unless a crease lies between. */
static inline uint32_t lam_underside_on_face(const lam_underside_facet *facet, int side)
{
    return facet->creases >> side & 1 ? LAM_NO_UNDERSIDE : facet->next[side];
}
