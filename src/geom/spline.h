/* Periodic B-spline curves in a plane. All zero is none.
 *
 * Knots and control points repeat without end, so any index and any parameter is valid. Control
 * point i acts between knots i and i + degree + 1. */
#pragma once

#include <assert.h>
#include <stddef.h>

#include "geom/rings.h"

enum { LAM_MAX_DEGREE = 5 };

typedef LAM_ARRAY(double) lam_parameters;

typedef struct {
    int degree;
    double period;
    lam_parameters knots; /* Rising, from 0 to under the period; at most `degree` are equal. */
    lam_points controls;  /* One for each knot, and more than `degree`. */
} lam_spline;

/* The place of an index among `count` that repeat. */
static inline size_t lam_wrap(ptrdiff_t index, size_t count)
{
    assert(count > 0);
    if ((size_t)index < count)
        return (size_t)index;
    const ptrdiff_t rest = index % (ptrdiff_t)count;
    return (size_t)(rest < 0 ? rest + (ptrdiff_t)count : rest);
}

/* The same for a parameter: from 0 to under the period. */
static inline double lam_spline_wrap(const lam_spline *spline, double t)
{
    return t >= 0 && t < spline->period ? t : t - floor(t / spline->period) * spline->period;
}

double lam_spline_knot(const lam_spline *spline, ptrdiff_t index);

/* The index of the last knot that is not above `t`. */
ptrdiff_t lam_spline_span(const lam_spline *spline, double t);

/* The weights at `t`, which is in `span`, of control points span - degree to span. */
void lam_spline_basis(const lam_spline *spline, ptrdiff_t span, double t, double *weights);

/* The polar form of a span, at `degree` parameters. Given the inner knots of a control point of
 * any finer spline, it is that point (Lyle Ramshaw, "Blossoming"). */
lam_point lam_spline_blossom(const lam_spline *spline, ptrdiff_t span, const double *at);

lam_point lam_spline_point(const lam_spline *spline, double t);

/* The Greville abscissa of a control point: the mean of its inner knots. */
double lam_spline_greville(const lam_spline *spline, size_t control);

/* Whether the curve has a corner at a knot, which is the first of those equal to it. */
bool lam_spline_has_corner(const lam_spline *spline, size_t knot);

bool lam_spline_equal(const lam_spline *a, const lam_spline *b);
LAM_CHECKED int lam_spline_copy(lam_spline *to, const lam_spline *from, lam_error *err);
void lam_spline_free(lam_spline *spline);

/* Sorts parameters, and keeps one of each. */
void lam_parameters_sort_unique(lam_parameters *list);
