/* Points and directions in a plane. */
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y;
} lam_point;

static inline bool lam_point_equal(lam_point a, lam_point b)
{
    return a.x == b.x && a.y == b.y;
}

static inline lam_point lam_point_add(lam_point a, lam_point b)
{
    return (lam_point){a.x + b.x, a.y + b.y};
}

static inline lam_point lam_point_sub(lam_point a, lam_point b)
{
    return (lam_point){a.x - b.x, a.y - b.y};
}

static inline lam_point lam_point_scale(lam_point a, double factor)
{
    return (lam_point){a.x * factor, a.y * factor};
}

static inline double lam_point_dot(lam_point a, lam_point b)
{
    return a.x * b.x + a.y * b.y;
}

/* Above 0 if b is anticlockwise from a. */
static inline double lam_point_cross(lam_point a, lam_point b)
{
    return a.x * b.y - a.y * b.x;
}

static inline double lam_point_distance(lam_point a, lam_point b)
{
    return sqrt(lam_point_dot(lam_point_sub(a, b), lam_point_sub(a, b)));
}

/* The point at `t` on the line from a (0) to b (1). */
static inline lam_point lam_point_lerp(lam_point a, lam_point b, double t)
{
    return lam_point_add(a, lam_point_scale(lam_point_sub(b, a), t));
}

/* The direction from a to b. Of length 1, unless they are equal. */
static inline lam_point lam_point_heading(lam_point a, lam_point b)
{
    const double length = lam_point_distance(a, b);
    return lam_point_scale(lam_point_sub(b, a), length > 0 ? 1 / length : 0);
}

/* Twice the area of a triangle, above 0 if it runs anticlockwise. */
static inline double lam_orient2d_fast(lam_point a, lam_point b, lam_point c)
{
    return lam_point_cross(lam_point_sub(b, a), lam_point_sub(c, a));
}

/* The nearest float. A plain cast there and back will not do: GCC 12 drops it when it vectorizes
 * two that stand side by side. */
static inline double lam_nearest_float(double value)
{
    const volatile float rounded = (float)value;
    return (double)rounded;
}
