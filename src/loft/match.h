/* Which point of one curve is joined to which of the curve above. All zero is no match yet. */
#pragma once

#include "geom/spline.h"

/* A parameter on the lower curve, and one on the upper. */
typedef struct {
    double s, t;
} lam_tie;

/* Ties are whole numbers that rise on both curves, once around. Between two, the parameters keep in
 * proportion; that stretch is one face. */
typedef struct {
    LAM_ARRAY(lam_tie) ties;
    lam_tie period;
} lam_match;

/* `index` may be the count, for the first tie a period later. */
static inline lam_tie lam_match_tie(const lam_match *match, size_t index)
{
    const lam_tie *ties = match->ties.at;
    return index < match->ties.count
               ? ties[index]
               : (lam_tie){ties[0].s + match->period.s, ties[0].t + match->period.t};
}

/* The partner of any parameter of the lower curve, or of the upper one. */
double lam_match_up(const lam_match *match, double s);
double lam_match_down(const lam_match *match, double t);

/* Joins like to like, with as little twist as the curves allow. Corners get ties. */
LAM_CHECKED int lam_match_curves(lam_match *match, const lam_spline *lower, const lam_spline *upper,
                                 double tolerance, lam_error *err);

/* Joins each point of a curve to the same one of a copy. Without `corners`, they get no ties. */
LAM_CHECKED int lam_match_itself(lam_match *match, const lam_spline *curve, bool corners,
                                 lam_error *err);
