/* Points, directions and boxes in three dimensions. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

typedef enum { LAM_X, LAM_Y, LAM_Z } lam_axis;

typedef union {
    struct {
        double x, y, z;
    };
    double at[3];
} lam_vec;

static inline lam_vec lam_xyz(double x, double y, double z)
{
    return (lam_vec){{x, y, z}};
}

static inline lam_vec lam_add(lam_vec a, lam_vec b)
{
    return lam_xyz(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline lam_vec lam_sub(lam_vec a, lam_vec b)
{
    return lam_xyz(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline lam_vec lam_scale(lam_vec a, double factor)
{
    return lam_xyz(a.x * factor, a.y * factor, a.z * factor);
}

/* The point at `t` on the line from a (0) to b (1). */
static inline lam_vec lam_lerp(lam_vec a, lam_vec b, double t)
{
    return lam_add(a, lam_scale(lam_sub(b, a), t));
}

static inline double lam_dot(lam_vec a, lam_vec b)
{
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline lam_vec lam_cross(lam_vec a, lam_vec b)
{
    return lam_xyz(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double lam_length(lam_vec a)
{
    return sqrt(lam_dot(a, a));
}

/* Of length 1, unless it has none. */
static inline lam_vec lam_unit_vec(lam_vec a)
{
    const double length = lam_length(a);
    return length > 0 ? lam_scale(a, 1 / length) : a;
}

static inline double lam_distance(lam_vec a, lam_vec b)
{
    return lam_length(lam_sub(a, b));
}

static inline double lam_radians(double degrees)
{
    return degrees * (M_PI / 180);
}

static inline double lam_degrees(double radians)
{
    return radians * (180 / M_PI);
}

/* Some direction of length 1 that is perpendicular to `a`. */
static inline lam_vec lam_any_perpendicular(lam_vec a)
{
    return lam_unit_vec(fabs(a.x) > fabs(a.z) ? lam_xyz(-a.y, a.x, 0) : lam_xyz(0, -a.z, a.y));
}

/* The greatest of the three, with its sign. */
static inline double lam_max_component(lam_vec a)
{
    return fmax(a.x, fmax(a.y, a.z));
}

typedef struct {
    lam_vec min, max;
} lam_box;

/* The box that holds nothing, and grows from there. */
static inline lam_box lam_box_empty(void)
{
    return (lam_box){lam_xyz(HUGE_VAL, HUGE_VAL, HUGE_VAL),
                     lam_xyz(-HUGE_VAL, -HUGE_VAL, -HUGE_VAL)};
}

static inline bool lam_box_is_empty(lam_box box)
{
    return box.min.x > box.max.x;
}

static inline lam_box lam_box_union(lam_box a, lam_box b)
{
    for (int axis = 0; axis < 3; axis++) {
        a.min.at[axis] = b.min.at[axis] < a.min.at[axis] ? b.min.at[axis] : a.min.at[axis];
        a.max.at[axis] = b.max.at[axis] > a.max.at[axis] ? b.max.at[axis] : a.max.at[axis];
    }
    return a;
}

static inline lam_box lam_box_with(lam_box box, lam_vec point)
{
    return lam_box_union(box, (lam_box){point, point});
}

static inline lam_box lam_box_around(const lam_vec *points, size_t count)
{
    lam_box box = lam_box_empty();
    for (size_t i = 0; i < count; i++)
        box = lam_box_with(box, points[i]);
    return box;
}

/* The widest gap between two boxes along an axis. At most 0 if they meet. */
static inline double lam_box_gap(lam_box a, lam_box b)
{
    return fmax(lam_max_component(lam_sub(a.min, b.max)), lam_max_component(lam_sub(b.min, a.max)));
}

static inline lam_vec lam_box_size(lam_box box)
{
    return lam_sub(box.max, box.min);
}

/* The largest magnitude of any coordinate in it. */
static inline double lam_box_max_abs(lam_box box)
{
    return fmax(lam_max_component(box.max), lam_max_component(lam_scale(box.min, -1)));
}

static inline lam_vec lam_box_centre(lam_box box)
{
    return lam_scale(lam_add(box.min, box.max), 0.5);
}
