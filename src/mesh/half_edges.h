/* How the faces of a mesh meet. Half-edge 3f + i of face f runs from its corner i to the next. */
#pragma once

#include "model/indexed_mesh.h"

#define LAM_NO_HALF_EDGE UINT32_MAX

/* Gives for each half-edge the next one on the same edge, in rising order and then back to the
 * first: a half-edge that is its own next lies on an open edge. Collapsed faces take no part,
 * and their half-edges have LAM_NO_HALF_EDGE. The caller frees the array. */
uint32_t *lam_radial_cycles(const lam_indexed *mesh, lam_error *err);

static inline uint32_t lam_half_edge_next(uint32_t half_edge)
{
    return half_edge % 3 == 2 ? half_edge - 2 : half_edge + 1;
}

static inline uint32_t lam_half_edge_from(const lam_indexed *mesh, uint32_t half_edge)
{
    return mesh->faces.at[half_edge / 3].vertex[half_edge % 3];
}

static inline uint32_t lam_half_edge_to(const lam_indexed *mesh, uint32_t half_edge)
{
    return lam_half_edge_from(mesh, lam_half_edge_next(half_edge));
}

/* Each edge has just one last half-edge, so this visits every edge once. */
static inline bool lam_half_edge_is_last(const uint32_t *radial, uint32_t half_edge)
{
    return radial[half_edge] <= half_edge;
}

/* The other half-edge on an edge that has exactly two, or LAM_NO_HALF_EDGE. */
static inline uint32_t lam_half_edge_twin(const uint32_t *radial, uint32_t half_edge)
{
    const uint32_t other = radial[half_edge];
    if (other == half_edge || other == LAM_NO_HALF_EDGE)
        return LAM_NO_HALF_EDGE;
    return radial[other] == half_edge ? other : LAM_NO_HALF_EDGE;
}

typedef struct {
    uint32_t faces;
    int32_t
        surplus; /* Half-edges that run as the given one does, less those that run against it. */
} lam_edge;

static inline lam_edge lam_edge_at(const lam_indexed *mesh, const uint32_t *radial,
                                   uint32_t half_edge)
{
    lam_edge edge = {.faces = 1, .surplus = 1};
    const uint32_t from = lam_half_edge_from(mesh, half_edge);
    for (uint32_t other = radial[half_edge]; other != half_edge; other = radial[other]) {
        edge.faces++;
        edge.surplus += lam_half_edge_from(mesh, other) == from ? 1 : -1;
    }
    return edge;
}

static inline lam_vec lam_half_edge_midpoint(const lam_indexed *mesh, uint32_t half_edge)
{
    return lam_scale(lam_add(lam_indexed_point(mesh, lam_half_edge_from(mesh, half_edge)),
                             lam_indexed_point(mesh, lam_half_edge_to(mesh, half_edge))),
                     0.5);
}
