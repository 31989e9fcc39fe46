/* The slopes that a mesh has at each height, swept from the bottom up. */
#pragma once

#include "model/mesh.h"

/* A facet that is not horizontal: its heights, and the size of its normal's Z. */
typedef struct {
    float low, high;
    double flatness;
} lam_slope;

typedef struct {
    double z, area;
} lam_horizontal_face;

/* All zero is a fresh one. */
typedef struct {
    LAM_ARRAY(lam_slope) waiting; /* By rising `low`; those before `next` have been taken in. */
    size_t next;
    LAM_ARRAY(lam_slope) taken;                 /* A heap, with the flattest on top. */
    LAM_ARRAY(lam_horizontal_face) horizontals; /* By rising height, with one for each. */
} lam_slopes;

/* Leaves out facets whose flatness is not above `min_flatness`. Free `slopes` whatever the result.
 */
LAM_CHECKED int lam_slopes_open(lam_slopes *slopes, const lam_mesh *mesh, double min_flatness,
                                lam_error *err);
void lam_slopes_free(lam_slopes *slopes);

/* Takes in the next facet and returns it, if it starts below `z`; else NULL. */
const lam_slope *lam_slopes_take(lam_slopes *slopes, double z);

/* The greatest flatness among the facets taken in that reach above `z`, which never falls. */
double lam_slopes_flattest(lam_slopes *slopes, double z);
