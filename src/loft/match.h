/* Finding and using the correspondence between two closed curves. */
#pragma once

#include "geom/spline.h"
#include "loft/correspondence.h"

/* The partner of any parameter of the lower curve, or of the upper one. */
double lam_match_up(const lam_match *match, double s);
double lam_match_down(const lam_match *match, double t);

/* Joins like to like, with as little twist as the curves allow. Corners get pairs. */
LAM_CHECKED int lam_match_curves(lam_match *match, const lam_spline *lower, const lam_spline *upper,
                                 double tolerance, lam_error *err);

/* Joins each point of a curve to the same one of a copy. Without `corners`, they get no pairs. */
LAM_CHECKED int lam_match_itself(lam_match *match, const lam_spline *curve, bool corners,
                                 lam_error *err);
