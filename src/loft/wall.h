/* A wall, the side of a branch: horizontal section curves, and a surface patch between each two.
 * It is held both as splines and as the isocurves that its mesh is sampled on. */
#pragma once

#include "loft/match.h"

/* A point of a mesh, in floats, and its parameter. */
typedef struct {
    double at;
    lam_point point;
} lam_isocurve_sample;

typedef LAM_ARRAY(lam_isocurve_sample) lam_isocurve;

typedef struct {
    lam_spline curve;
    double z, tolerance;
    lam_parameters breakpoints; /* Of both its patches' matches, within one period. */
    lam_isocurve isocurve;
} lam_wall_section;

/* With v from 0 at the lower curve A to 1 at the upper one B, the surface is
 *     (1 - v) A(s) + v B(t) + v (1 - v)^2 P(s) - v^2 (1 - v) Q(t),
 * and its height is linear in v. At degree 2, P and Q each have the factor v (1 - v) / 2. */
typedef struct {
    lam_match match;
    lam_spline bulges[2]; /* P and Q, on the knots of A and B; or none, if the patch is ruled. */
    /* At even steps of v from 0 to 1. Each starts at the first pair, and counts in s. */
    LAM_ARRAY(lam_isocurve) isocurves;
} lam_wall_patch;

typedef struct {
    LAM_ARRAY(lam_wall_section) sections; /* Rising. */
    LAM_ARRAY(lam_wall_patch) patches;    /* One fewer. */
    int degree;                           /* In v. */
    uint32_t number;                      /* Among the walls of its loft. */
    bool lifted;                          /* It stands on a neck. */
} lam_wall;

/* The rims of a wall keep within this fraction of their tolerance, and other isocurves within
 * the next. */
#define LAM_RIM_FRACTION (1.0 / 32)
#define LAM_ISOCURVE_FRACTION (1.0 / 4)

static inline const lam_wall_section *lam_wall_rim(const lam_wall *wall, bool top)
{
    return &wall->sections.at[top ? wall->sections.count - 1 : 0];
}

static inline bool lam_wall_patch_bulges(const lam_wall_patch *patch)
{
    return patch->bulges[0].degree > 0;
}

lam_point lam_wall_patch_point(const lam_wall *wall, size_t patch, double s, double v);

/* Makes the breakpoints and the isocurves. `resolution` is the minimum height between two
 * isocurves. */
LAM_CHECKED int lam_wall_tessellate(lam_wall *wall, double resolution, lam_error *err);

/* The height of an isocurve, as a float. */
double lam_isocurve_height(const lam_wall *wall, size_t patch, size_t isocurve);

/* A walk along the edges that join two isocurves. Each step passes one triangle. */
typedef struct {
    const lam_isocurve *lower, *upper;
    size_t i, j;
} lam_strip_walk;

static inline lam_point lam_isocurve_point(const lam_isocurve *isocurve, size_t index)
{
    return isocurve->at[index == isocurve->count ? 0 : index].point;
}

/* False once it is around. */
bool lam_strip_walk_step(lam_strip_walk *walk);

/* Pushes the points of an isocurve, or of the section of the wall's mesh at a height. */
LAM_CHECKED int lam_isocurve_points(const lam_isocurve *isocurve, lam_points *points,
                                    lam_error *err);
LAM_CHECKED int lam_wall_cut(const lam_wall *wall, double z, lam_points *points, lam_error *err);

void lam_wall_patch_free(lam_wall_patch *patch);
void lam_wall_free(lam_wall *wall); /* Frees the wall itself too. Accepts NULL. */
