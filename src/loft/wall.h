/* The side of a branch: level curves, and a belt of surface between each two. It is held both as
 * splines and as the rows of points that its mesh has. */
#pragma once

#include "loft/match.h"

/* A point of a mesh, in floats, and its parameter. */
typedef struct {
    double at;
    lam_point point;
} lam_stitch;

typedef LAM_ARRAY(lam_stitch) lam_course;

typedef struct {
    lam_spline curve;
    double z, tolerance;
    lam_parameters marks; /* Where the ties of both its belts meet it, within one period. */
    lam_course course;
} lam_station;

/* With v from 0 at the lower curve A to 1 at the upper one B, the surface is
 *     (1 - v) A(s) + v B(t) + v (1 - v)^2 P(s) - v^2 (1 - v) Q(t),
 * and its height is linear in v. At degree 2, P and Q each have the factor v (1 - v) / 2. */
typedef struct {
    lam_match match;
    lam_spline bulges[2]; /* P and Q, on the knots of A and B; or none, if the belt is ruled. */
    /* At even steps of v from 0 to 1. Each starts at the first tie, and counts in s. */
    LAM_ARRAY(lam_course) courses;
} lam_belt;

typedef struct {
    LAM_ARRAY(lam_station) stations; /* Rising. */
    LAM_ARRAY(lam_belt) belts;       /* One fewer. */
    int degree;                      /* In v. */
    uint32_t number;                 /* Among the walls of its skin. */
    bool lifted;                     /* It stands on a neck. */
} lam_skin_wall;

/* The rims of a wall keep within this share of their tolerance, and other courses within the next.
 */
#define LAM_RIM_SHARE (1.0 / 32)
#define LAM_COURSE_SHARE (1.0 / 4)

static inline const lam_station *lam_skin_wall_rim(const lam_skin_wall *wall, bool top)
{
    return &wall->stations.at[top ? wall->stations.count - 1 : 0];
}

static inline bool lam_belt_bulges(const lam_belt *belt)
{
    return belt->bulges[0].degree > 0;
}

lam_point lam_belt_point(const lam_skin_wall *wall, size_t belt, double s, double v);

/* Makes the marks and the courses. `grain` is the least height between two courses. */
LAM_CHECKED int lam_skin_wall_knit(lam_skin_wall *wall, double grain, lam_error *err);

/* The height of a course, as a float. */
double lam_course_height(const lam_skin_wall *wall, size_t belt, size_t course);

/* A walk along the edges that join two courses. Each step passes one triangle. */
typedef struct {
    const lam_course *lower, *upper;
    size_t i, j;
} lam_seam;

static inline lam_point lam_course_point(const lam_course *course, size_t index)
{
    return course->at[index == course->count ? 0 : index].point;
}

/* False once it is around. */
bool lam_seam_step(lam_seam *seam);

/* Pushes the points of a course, or of the section of the wall's mesh at a height. */
LAM_CHECKED int lam_course_points(const lam_course *course, lam_points *points, lam_error *err);
LAM_CHECKED int lam_skin_wall_section(const lam_skin_wall *wall, double z, lam_points *points,
                                      lam_error *err);

void lam_belt_free(lam_belt *belt);
void lam_skin_wall_free(lam_skin_wall *wall); /* Frees the wall itself too. Accepts NULL. */
