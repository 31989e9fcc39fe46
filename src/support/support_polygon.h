/* The columns that a piece stands on, or could stand on, and the convex hull around them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/memory.h"
#include "geom/vec.h"

/* A voxel at the bottom of a piece. */
typedef struct {
    uint32_t x, y, z;
    uint32_t base; /* The piece that is next under it, or 0 for the platform. */
} lam_foot;

typedef LAM_ARRAY(lam_foot) lam_feet;

/* Keeps only the corners of the hull of each base's feet. */
LAM_CHECKED int lam_feet_thin(lam_feet *feet, lam_error *err);

/* Makes `hull` the outline, anticlockwise, of the feet as whole squares. */
LAM_CHECKED int lam_feet_outline(const lam_feet *feet, lam_feet *hull, lam_error *err);

/* The shortest way from an outline, which is not empty, to a point: zero if that is within it.
 * Lengths are in voxels, and Z plays no part. */
lam_vec lam_outline_to_point(const lam_feet *hull, lam_vec point);
