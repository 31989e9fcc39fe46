/* Exact answers about points whose coordinates are finite floats, held as doubles. Each gives
 * -1, 0 or 1. */
#pragma once

#include "geom/point.h"
#include "geom/vec.h"

/* 1 if a, b, c run anticlockwise, seen from the positive end of an axis. */
int lam_orient2d(lam_vec a, lam_vec b, lam_vec c, lam_axis axis);

/* The same in a plane. Plain arithmetic settles it, unless they are almost in line. */
static inline int lam_point_turn(lam_point a, lam_point b, lam_point c)
{
    const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
    if (fabs(left - right) >= 0x1p-50 * (fabs(left) + fabs(right)))
        return (left > right) - (left < right);
    return lam_orient2d(lam_xyz(a.x, a.y, 0), lam_xyz(b.x, b.y, 0), lam_xyz(c.x, c.y, 0), LAM_Z);
}

/* 1 if a, b, c run anticlockwise, seen from `point`; 0 if the four lie in one plane. */
int lam_orient3d(lam_vec a, lam_vec b, lam_vec c, lam_vec point);

/* The same for three points, and quicker. */
void lam_orient3d_three(const lam_vec plane[3], const lam_vec points[3], int sides[3]);

static inline bool lam_are_collinear(lam_vec a, lam_vec b, lam_vec c)
{
    return !lam_orient2d(a, b, c, LAM_Z) && !lam_orient2d(a, b, c, LAM_Y) &&
           !lam_orient2d(a, b, c, LAM_X);
}
