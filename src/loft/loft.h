/* Solids with B-spline faces from level slices: the Solid Builder of Anne Marsan, Seth Allen,
 * Prashant Kulkarni and Deba Dutta, "An Integrated Software System for Process Planning for Layered
 * Manufacturing". A contour stands at its layer's middle, and a solid spans its layers whole. */
#pragma once

#include "model/brep.h"
#include "model/mesh.h"
#include "model/plan.h"

typedef struct {
    int degree_around, degree_up; /* From 1 to LAM_MAX_DEGREE. */
    uint32_t passes;              /* Of smoothing. */
    double min_overlap;           /* The share of the smaller contour that links two. */
    double tolerance;             /* Or LAM_UNSET, for one that suits the part's size. */
} lam_skin_options;

typedef struct {
    size_t layers, contours, branches, solids, cavities;
    double tolerance;
    double volume; /* Of the mesh. */
} lam_skin_figures;

typedef struct lam_skin lam_skin;

/* The plan's contours are sound. It is changed, and must outlive the skin. */
lam_skin *lam_skin_build(lam_plan *plan, const lam_skin_options *options, lam_error *err);

lam_skin_figures lam_skin_measure(const lam_skin *skin);

/* Each fills an empty model. */
LAM_CHECKED int lam_skin_mesh(const lam_skin *skin, lam_mesh *mesh, lam_error *err);
LAM_CHECKED int lam_skin_brep(const lam_skin *skin, lam_brep *brep, lam_error *err);

void lam_skin_free(lam_skin *skin); /* Accepts NULL. */
