/* Evaluates periodic B-splines: the basis by the Cox-de Boor recurrence, and points and blossoms by
 * de Boor's algorithm. Either takes O(degree^2) time, after a binary search for the span. */
#include "geom/spline.h"

#include "base/sort.h"

/* A curve of degree 1 bends at every knot, but has a corner only past this cosine. */
static const double SHARP = 0.9;

double lam_spline_knot(const lam_spline *spline, ptrdiff_t index)
{
    const size_t count = spline->knots.count, place = lam_wrap(index, count);
    if ((ptrdiff_t)place == index)
        return spline->knots.at[place];
    const ptrdiff_t laps = (index - (ptrdiff_t)place) / (ptrdiff_t)count;
    return spline->knots.at[place] + (double)laps * spline->period;
}

ptrdiff_t lam_spline_span(const lam_spline *spline, double t)
{
    const double laps = t >= 0 && t < spline->period ? 0 : floor(t / spline->period);
    const double within = t - laps * spline->period;
    size_t low = 0;
    for (size_t left = spline->knots.count; left > 1; left -= left / 2)
        low += spline->knots.at[low + left / 2] <= within ? left / 2 : 0;
    low += spline->knots.at[low] <= within;
    return (ptrdiff_t)low - 1 + (ptrdiff_t)laps * (ptrdiff_t)spline->knots.count;
}

void lam_spline_basis(const lam_spline *spline, ptrdiff_t span, double t, double *weights)
{
    assert(spline->degree <= LAM_MAX_DEGREE);
    double left[LAM_MAX_DEGREE + 1], right[LAM_MAX_DEGREE + 1];
    weights[0] = 1;
    for (int stage = 1; stage <= spline->degree; stage++) {
        left[stage] = t - lam_spline_knot(spline, span + 1 - stage);
        right[stage] = lam_spline_knot(spline, span + stage) - t;
        double carried = 0;
        for (int i = 0; i < stage; i++) {
            const double scaled = weights[i] / (right[i + 1] + left[stage - i]);
            weights[i] = carried + right[i + 1] * scaled;
            carried = left[stage - i] * scaled;
        }
        weights[stage] = carried;
    }
}

static inline lam_point blossom(const lam_spline *spline, int degree, ptrdiff_t span,
                                const double *at)
{
    lam_point points[LAM_MAX_DEGREE + 1] = {0};
    double knots[2 * LAM_MAX_DEGREE] = {0};
    const size_t count = spline->knots.count;
    /* Small curves wrap around often, and then mostly by one lap, which needs no division. */
    const ptrdiff_t first = span - degree;
    const bool lap_before = first < 0 && first >= -(ptrdiff_t)count;
    size_t place = lap_before ? (size_t)first + count : lam_wrap(first, count);
    const double knot =
        lap_before ? spline->knots.at[place] - spline->period : lam_spline_knot(spline, first);
    double lap = knot - spline->knots.at[place];
#pragma GCC unroll 6
    for (int i = 0; i < 2 * degree; i++) {
        if (i <= degree)
            points[i] = spline->controls.at[place];
        if (++place == count) {
            place = 0;
            lap += spline->period;
        }
        knots[i] = spline->knots.at[place] + lap;
    }
#pragma GCC unroll 3
    for (int stage = 0; stage < degree; stage++)
#pragma GCC unroll 3
        for (int i = 0; i < degree - stage; i++) {
            const double low = knots[i + stage], high = knots[i + degree];
            points[i] = lam_point_lerp(points[i], points[i + 1], (at[stage] - low) / (high - low));
        }
    return points[0];
}

/* The usual degrees get code of their own. */
lam_point lam_spline_blossom(const lam_spline *spline, ptrdiff_t span, const double *at)
{
    if (spline->degree == 3)
        return blossom(spline, 3, span, at);
    if (spline->degree == 1)
        return blossom(spline, 1, span, at);
    return blossom(spline, spline->degree, span, at);
}

lam_point lam_spline_point(const lam_spline *spline, double t)
{
    double at[LAM_MAX_DEGREE];
    t = lam_spline_wrap(spline, t);
    for (int i = 0; i < LAM_MAX_DEGREE; i++)
        at[i] = t;
    return lam_spline_blossom(spline, lam_spline_span(spline, t), at);
}

double lam_spline_greville(const lam_spline *spline, size_t control)
{
    double sum = 0;
    for (int i = 1; i <= spline->degree; i++)
        sum += lam_spline_knot(spline, (ptrdiff_t)control + i);
    return sum / spline->degree;
}

bool lam_spline_has_corner(const lam_spline *spline, size_t knot)
{
    const ptrdiff_t index = (ptrdiff_t)knot;
    if (spline->degree > 1)
        return lam_spline_knot(spline, index + spline->degree - 1) == spline->knots.at[knot];
    const lam_point *at = spline->controls.at;
    const size_t count = spline->controls.count;
    const lam_point tip = at[lam_wrap(index - 1, count)];
    return lam_point_dot(lam_point_heading(at[lam_wrap(index - 2, count)], tip),
                         lam_point_heading(tip, at[knot])) < SHARP;
}

bool lam_spline_equal(const lam_spline *a, const lam_spline *b)
{
    bool equal =
        a->degree == b->degree && a->period == b->period && a->knots.count == b->knots.count;
    for (size_t i = 0; equal && i < a->knots.count; i++)
        equal = a->knots.at[i] == b->knots.at[i] &&
                lam_point_equal(a->controls.at[i], b->controls.at[i]);
    return equal;
}

int lam_spline_copy(lam_spline *to, const lam_spline *from, lam_error *err)
{
    to->degree = from->degree;
    to->period = from->period;
    if (LAM_COPY(&to->knots, &from->knots, err) < 0)
        return -1;
    return LAM_COPY(&to->controls, &from->controls, err);
}

void lam_spline_free(lam_spline *spline)
{
    free(spline->knots.at);
    free(spline->controls.at);
    *spline = (lam_spline){0};
}

void lam_parameters_sort_unique(lam_parameters *list)
{
    if (list->count == 0)
        return;
    qsort(list->at, list->count, sizeof *list->at, lam_compare_doubles);
    size_t kept = 1;
    for (size_t i = 1; i < list->count; i++)
        if (list->at[i] != list->at[kept - 1])
            list->at[kept++] = list->at[i];
    list->count = kept;
}
