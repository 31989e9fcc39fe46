/* How the faces of a mesh meet. Side 3f + i of face f runs from its corner i to the next. */
#pragma once

#include "model/indexed_mesh.h"

#define LAM_NO_HALF_EDGE UINT32_MAX

/* Gives for each side the next one on the same edge, round in a ring: a side that is its own next
 * lies on an open edge. Collapsed faces take no part, and their sides have LAM_NO_HALF_EDGE.
 * The caller frees the array. */
uint32_t *lam_edge_rings(const lam_indexed *mesh, lam_error *err);

static inline uint32_t lam_side_next(uint32_t side)
{
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline uint32_t lam_half_edge_from(const lam_indexed *mesh, uint32_t side)
{
    return mesh->faces.at[side / 3].vertex[side % 3];
}

static inline uint32_t lam_half_edge_to(const lam_indexed *mesh, uint32_t side)
{
    return lam_half_edge_from(mesh, lam_side_next(side));
}

/* Each edge has just one last side, so this visits every edge once. */
static inline bool lam_side_is_last(const uint32_t *rings, uint32_t side)
{
    return rings[side] <= side;
}

/* The other side on an edge that has exactly two, or LAM_NO_HALF_EDGE. */
static inline uint32_t lam_half_edge_twin(const uint32_t *rings, uint32_t side)
{
    const uint32_t other = rings[side];
    return other != side && other != LAM_NO_HALF_EDGE && rings[other] == side ? other
                                                                              : LAM_NO_HALF_EDGE;
}

typedef struct {
    uint32_t faces;
    int32_t surplus; /* Sides that run as the given one does, less those that run against it. */
} lam_edge;

static inline lam_edge lam_edge_at(const lam_indexed *mesh, const uint32_t *rings, uint32_t side)
{
    lam_edge edge = {1, 1};
    const uint32_t from = lam_half_edge_from(mesh, side);
    for (uint32_t other = rings[side]; other != side; other = rings[other]) {
        edge.faces++;
        edge.surplus += lam_half_edge_from(mesh, other) == from ? 1 : -1;
    }
    return edge;
}

static inline lam_vec lam_side_middle(const lam_indexed *mesh, uint32_t side)
{
    return lam_scale(lam_add(lam_indexed_point(mesh, lam_half_edge_from(mesh, side)),
                             lam_indexed_point(mesh, lam_half_edge_to(mesh, side))),
                     0.5);
}
