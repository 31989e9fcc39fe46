/* One layer of a plan: where it lies, its outline, and its tool paths. formats/plan.md is the
 * reference. All zero is a slice with no room yet. */
#pragma once

#include "geom/rings.h"
#include "geom/vec.h"

/* A plane, in which the point (u, v) lies at origin + u xaxis + v (normal x xaxis). */
typedef struct {
    lam_vec origin, normal, xaxis; /* The last two have length 1, and are perpendicular. */
} lam_plane;

static inline lam_plane lam_plane_horizontal(double z)
{
    return (lam_plane){
        .origin = lam_xyz(0, 0, z), .normal = lam_xyz(0, 0, 1), .xaxis = lam_xyz(1, 0, 0)};
}

static inline lam_vec lam_plane_point(const lam_plane *plane, lam_point p)
{
    const lam_vec yaxis = lam_cross(plane->normal, plane->xaxis);
    return lam_add(plane->origin, lam_add(lam_scale(plane->xaxis, p.x), lam_scale(yaxis, p.y)));
}

/* The u and v of a point, and its height above the plane. */
static inline lam_vec lam_plane_place(const lam_plane *plane, lam_vec point)
{
    const lam_vec d = lam_sub(point, plane->origin);
    return lam_xyz(lam_dot(d, plane->xaxis), lam_dot(d, lam_cross(plane->normal, plane->xaxis)),
                   lam_dot(d, plane->normal));
}

typedef enum { LAM_PATH_FILL, LAM_PATH_PERIMETER, LAM_PATH_SUPPORT } lam_path_role;
#define LAM_PATH_ROLES "fill|perimeter|support"

/* An open line that the nozzle's centre follows while it lays material. A loop repeats its first
 * point, and a dot has its one point twice. */
typedef struct {
    size_t end; /* In the points of all paths. */
    lam_path_role role;
    double width; /* 0 if its file did not say. */
} lam_path;

typedef struct {
    lam_points points;
    LAM_ARRAY(lam_path) list; /* In the order that they are laid. */
} lam_paths;

static inline lam_polyline lam_path_line(const lam_paths *paths, size_t index)
{
    const size_t first = index ? paths->list.at[index - 1].end : 0;
    return (lam_polyline){paths->points.at + first, paths->list.at[index].end - first};
}

/* Makes a path of the points pushed since the last one. */
LAM_CHECKED static inline int lam_paths_close(lam_paths *paths, lam_path_role role, double width,
                                              lam_error *err)
{
    const lam_path path = {.end = paths->points.count, .role = role, .width = width};
    return LAM_PUSH(&paths->list, path, err);
}

typedef struct {
    uint32_t id, section;
    LAM_ARRAY(uint32_t) parents; /* The ids of the layers that it rests on. */
    lam_plane top;
    /* At (u, v), material reaches down against the normal by thickness + slope . (u, v). */
    double thickness;
    lam_point slope;
    lam_vec tool; /* From the nozzle's tip up; of length 1. */
    lam_rings contours;
    lam_paths paths;
} lam_slice;

/* Starts a horizontal slice afresh, keeping its memory. Its id is `index`, and it rests on the one
 * before. */
LAM_CHECKED int lam_slice_start(lam_slice *slice, uint32_t index, double bottom, double top,
                                lam_error *err);

/* Whether it is flat, of one thickness, and built straight down, with (u, v) being (x, y). */
bool lam_slice_is_horizontal(const lam_slice *slice);

static inline double lam_slice_depth(const lam_slice *slice, lam_point p)
{
    return slice->thickness + lam_point_dot(slice->slope, p);
}

/* Of the material within its contours, and of its paths. */
lam_box lam_slice_box(const lam_slice *slice);
double lam_slice_volume(const lam_slice *slice);

LAM_CHECKED int lam_slice_copy(lam_slice *to, const lam_slice *from, lam_error *err);

static inline void lam_slice_swap(lam_slice *a, lam_slice *b)
{
    const lam_slice kept = *a;
    *a = *b;
    *b = kept;
}

void lam_slice_free(lam_slice *slice);
