/* The undersides of a part, over a band of its rows, as a net of facets with their slopes.
 * A facet is the bottom of a stack of voxels in one column. */
#pragma once

#include "support/tangents.h"
#include "voxel/volume.h"

#define LAM_NO_FACET UINT32_MAX

/* Side 2 a is back along axis a, and side 2 a + 1 is forward. */
enum { LAM_SIDES = 4 };

typedef struct {
    uint32_t column;          /* x + width * row. */
    uint32_t z, top;          /* Its stack is layers z to `top` - 1. */
    uint32_t next[LAM_SIDES]; /* Where the surface goes on. A facet on the platform has none. */
    float slope[2], doubt[2]; /* Along X and Y, as in a lam_tangent. */
    uint8_t creases;          /* A bit for each side. */
    bool curved, shared;      /* Along either axis. */
} lam_facet;

/* All zero is an empty one. Its memory serves for one band after another. */
typedef struct {
    uint32_t width;
    lam_span rows;
    LAM_ARRAY(lam_facet) facets;      /* By column, and from the bottom up. */
    LAM_ARRAY(uint32_t) column_start; /* Each column's first facet, and last their number. */
    lam_spans changes;
    lam_section section;
    lam_layer_buffer page;
} lam_undersides;

/* `sections` is the part's mask with Y and Z exchanged. A curved surface is averaged over at most
 * `widest` mm to either side. */
LAM_CHECKED int lam_undersides_find(lam_undersides *net, const lam_volume *sections, lam_span rows,
                                    lam_vec pitch, double widest, lam_error *err);

void lam_undersides_free(lam_undersides *net);

/* The facet whose stack has the voxel at layer z of a column, or LAM_NO_FACET. */
static inline uint32_t lam_facet_at(const lam_undersides *net, uint32_t column, uint32_t z)
{
    const uint32_t end = net->column_start.at[column + 1];
    for (uint32_t i = net->column_start.at[column]; i < end && net->facets.at[i].z <= z; i++)
        if (z < net->facets.at[i].top)
            return i;
    return LAM_NO_FACET;
}

/* The neighbour on a side, unless a crease lies between. */
static inline uint32_t lam_facet_on_face(const lam_facet *facet, int side)
{
    return facet->creases >> side & 1 ? LAM_NO_FACET : facet->next[side];
}
