/* The settings of a loft, and the figures that it reports. */
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    int degree_around, degree_up; /* From 1 to LAM_MAX_DEGREE. */
    uint32_t passes;              /* Of smoothing. */
    double min_overlap;           /* The fraction of the smaller contour that links two. */
    double tolerance;             /* Or LAM_UNSET, for one that suits the part's size. */
} lam_loft_options;

typedef struct {
    size_t layers, contours, branches, solids, cavities;
    double tolerance;
    double volume; /* Of the mesh. */
} lam_loft_figures;

typedef struct lam_loft lam_loft;
