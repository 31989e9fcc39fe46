/* How the faces of a mesh meet. Side 3f + i of face f runs from its corner i to the next. */
#pragma once

#include "model/indexed.h"

#define LAM_NO_SIDE UINT32_MAX

/* Gives for each side the next one on the same edge, round in a ring: a side that is its own next
 * lies on an open edge. Collapsed faces take no part, and their sides have LAM_NO_SIDE.
 * The caller frees the array. */
uint32_t *lam_edge_rings(const lam_indexed *mesh, lam_error *err);

static inline uint32_t lam_side_next(uint32_t side)
{
    return side % 3 == 2 ? side - 2 : side + 1;
}

static inline uint32_t lam_side_from(const lam_indexed *mesh, uint32_t side)
{
    return mesh->faces.at[side / 3].vertex[side % 3];
}

static inline uint32_t lam_side_to(const lam_indexed *mesh, uint32_t side)
{
    return lam_side_from(mesh, lam_side_next(side));
}
