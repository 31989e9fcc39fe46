/* Triangles that tile an area with holes. For one ring in space, see geom/ear_clipping.h. */
#pragma once

#include "geom/rings.h"

/* Each has three indices into the points of the rings, and runs anticlockwise. */
typedef struct {
    uint32_t corner[3];
} lam_tile;

typedef LAM_ARRAY(lam_tile) lam_tiles;

/* The rings are valid, do not touch, and have floats for coordinates. Replaces `tiles`. Every point
 * is used, none is added, and no triangle is flat. */
LAM_CHECKED int lam_rings_triangulate(const lam_rings *rings, lam_tiles *tiles, lam_error *err);
