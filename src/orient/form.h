/* The form errors that layers cause, and the build directions that tolerances allow (Ratnadeep
 * Paul and Sam Anand, "Optimization of Layered Manufacturing Process for Reducing Form Errors with
 * Minimal Support Structures"). Directions have length 1, and one is as good as its opposite. */
#pragma once

#include "geom/convex_hull.h"
#include "model/tolerances.h"

/* A face within this angle of horizontal, in radians, has no steps: a hundredth of a degree. */
#define LAM_HORIZONTAL_ANGLE 1.75e-4

typedef struct {
    const lam_feature *features;
    size_t count;
    double layer;
} lam_form;

double lam_feature_error(const lam_feature *feature, double layer, lam_vec up);
bool lam_feature_is_ok(const lam_feature *feature, double layer, lam_vec up);

/* The weighted sum of the features' penalties. */
double lam_form_penalty(const lam_form *form, lam_vec up);

bool lam_form_allows(const lam_form *form, lam_vec up);

/* Moves a direction to an allowed one nearby. False if it finds none. */
bool lam_form_project(const lam_form *form, lam_vec *up);

/* Appends the allowed directions among the features' own, and among those where two limits meet.
 * Every allowed region has one of these, however narrow it is. */
LAM_CHECKED int lam_form_corners(const lam_form *form, lam_vecs *directions, lam_error *err);

/* Returns 0 if some direction is allowed. Else it returns 1, sets `in_conflict` for a group of
 * features from which none can be left out, and gives the thickest layer that allows a direction,
 * or 0 if none does. */
LAM_CHECKED int lam_form_conflict(const lam_form *form, bool *in_conflict, double *layer,
                                  lam_error *err);
