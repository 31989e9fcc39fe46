/* The columns that a component stands on, or could stand on, and the convex hull around them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"
#include "geom/vec.h"

/* A voxel at the bottom of a component. */
typedef struct {
    uint32_t x, y, z;
    uint32_t base; /* The component that is next under it, or 0 for the platform. */
} lam_foot;

typedef LAM_ARRAY(lam_foot) lam_feet;

/* Keeps only the corners of the hull of each base's feet. */
LAM_CHECKED int lam_feet_prune(lam_feet *feet, lam_error *err);

/* Makes `hull` the convex hull, anticlockwise, of the feet as whole squares. */
LAM_CHECKED int lam_feet_hull(const lam_feet *feet, lam_feet *hull, lam_error *err);

/* The shortest vector from a hull, which is not empty, to a point: zero if that is within it.
 * Lengths are in voxels, and Z plays no part. */
lam_vec lam_feet_hull_to_point(const lam_feet *hull, lam_vec point);
