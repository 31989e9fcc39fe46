/* Noding: edges are split until they meet only at their ends. */
#pragma once

#include <string.h>

#include "geom/windings.h"

/* All ends become floats. Edges that coincide become one, with the sum of their weights, and go if
 * that is 0. Closed loops stay closed. */
LAM_CHECKED int lam_node_edges(lam_weighted_edges *edges, lam_error *err);

/* The same number for equal points of floats, and for no others. */
static inline uint64_t lam_point_key(lam_point point)
{
    const float both[2] = {(float)point.x + 0.0F, (float)point.y + 0.0F}; /* -0 becomes +0. */
    uint64_t key;
    memcpy(&key, both, sizeof key);
    return key;
}
