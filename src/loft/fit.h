/* Splines for rings. A parameter counts steps of about `unit` along the ring, and knots are whole
 * numbers: so two places on a curve are either the same or a unit apart. Each function replaces
 * what `spline` held. */
#pragma once

#include "geom/spline.h"

/* The ring itself, with a corner at every point. */
LAM_CHECKED int lam_spline_trace(lam_spline *spline, lam_polyline ring, int degree, double unit,
                                 lam_error *err);

/* A curve with few knots that is within `tolerance` of the ring, and keeps its corners. */
LAM_CHECKED int lam_spline_fit(lam_spline *spline, lam_polyline ring, int degree, double tolerance,
                               double unit, lam_error *err);
