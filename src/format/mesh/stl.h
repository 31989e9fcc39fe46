/* What the two forms of STL share. */
#pragma once

#include "model/mesh.h"

/* The normal of unit length, or zero for a triangle without area. */
static inline void lam_stl_normal(const lam_triangle *triangle, float normal[3])
{
    const lam_vec direction = lam_area_normal(triangle);
    const double length = lam_length(direction);
    for (int axis = 0; axis < 3; axis++)
        normal[axis] = length > 0 ? (float)(direction.at[axis] / length) + 0.0F : 0;
}
