/* Infinite circular cylinders, and fitting them to points. */
#pragma once

#include <stddef.h>

#include "geom/vec.h"

typedef struct {
    lam_vec point, axis; /* A point on the axis, and its direction, of length 1. */
    double radius;
} lam_cylinder;

/* What is left of `a` without its part along a direction of length 1. */
static inline lam_vec lam_across(lam_vec a, lam_vec direction)
{
    return lam_sub(a, lam_scale(direction, lam_dot(a, direction)));
}

/* The shortest vector from the axis to a point. */
static inline lam_vec lam_cylinder_radial(const lam_cylinder *cylinder, lam_vec point)
{
    return lam_across(lam_sub(point, cylinder->point), cylinder->axis);
}

/* How far outside the surface a point lies; negative inside. */
static inline double lam_cylinder_residual(const lam_cylinder *cylinder, lam_vec point)
{
    return lam_length(lam_cylinder_radial(cylinder, point)) - cylinder->radius;
}

/* The cylinder along `axis` through three points, or near more. False if, seen along the axis,
 * they lie in a line. */
bool lam_cylinder_along(lam_vec axis, const lam_vec *points, size_t count, lam_cylinder *cylinder);

/* Moves a cylinder that is near the points to their least squares, and returns the root mean
 * square of their residuals. Gains much smaller than `noise` are not pursued. */
double lam_cylinder_refine(lam_cylinder *cylinder, const lam_vec *points, size_t count,
                           double noise);
