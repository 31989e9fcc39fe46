/* Whether a cone, with its tip anywhere in one convex hull, meets another. */
#pragma once

#include "geom/vec.h"

typedef struct {
    lam_vec axis;      /* Of length 1. */
    double start, end; /* Of its apex and its base, along the axis from the tip. */
    double base_radius;
} lam_cone;

typedef struct {
    lam_vec at[8];
    int count;
} lam_corners;

/* Its point that lies farthest in a direction, as measured from the tip. */
lam_vec lam_cone_farthest(const lam_cone *cone, lam_vec direction);

/* If so, `tip` is set to one place from which it does. */
bool lam_cone_meets(const lam_cone *cone, const lam_corners *tips, const lam_corners *obstacle,
                    lam_vec *tip);
