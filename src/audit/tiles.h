/* A layer's area, or its paths, as convex pieces in a tree. */
#pragma once

#include "audit/boxes.h"
#include "model/slice.h"

/* The convex hull of four points, of which some may be equal. */
typedef struct {
    lam_point at[4];
} lam_tile;

typedef struct {
    LAM_ARRAY(lam_tile) list;
    lam_bvh tree;
} lam_tiles;

lam_tiles *lam_tiles_of_rings(const lam_rings *rings, lam_error *err); /* Sound ones. */
lam_tiles *lam_tiles_of_paths(const lam_paths *paths, lam_error *err);
void lam_tiles_free(lam_tiles *tiles); /* Accepts NULL. */
