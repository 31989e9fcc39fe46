/* A layer's area, or its paths, as convex pieces in a BVH. */
#pragma once

#include "geom/bvh.h"
#include "model/slice.h"

/* The convex hull of four points, of which some may be equal. */
typedef struct {
    lam_point at[4];
} lam_audit_tile;

typedef struct {
    LAM_ARRAY(lam_audit_tile) list;
    lam_bvh tree;
} lam_audit_tiles;

LAM_CHECKED lam_audit_tiles *lam_audit_tiles_of_rings(const lam_rings *rings,
                                                      lam_error *err); /* Valid ones. */
LAM_CHECKED lam_audit_tiles *lam_audit_tiles_of_paths(const lam_paths *paths, lam_error *err);
void lam_audit_tiles_free(lam_audit_tiles *tiles); /* Accepts NULL. */
