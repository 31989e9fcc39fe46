/* A piecewise linear correspondence between two closed curves. It starts from matched corners,
 * and takes pairs from the optimal alignment (align.h) until it follows that within the
 * tolerance, as in Douglas-Peucker. More pairs keep each face small. A look-up is a binary
 * search. */
#include "loft/match.h"

#include <assert.h>
#include <string.h>

#include "loft/align.h"

/* Programs that read a face integrate over it with a fixed number of points, so it is kept
 * small. */
enum { MAX_SPANS = 12 };

static lam_match_pair flipped(lam_match_pair pair, bool flip)
{
    return flip ? (lam_match_pair){pair.t, pair.s} : pair;
}

/* The last pair that is not past `s`, which is on the upper curve if `flip` is set. */
static size_t pair_before(const lam_match *match, double s, bool flip)
{
    assert(match->pairs.count > 0);
    size_t low = 0, high = match->pairs.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (flipped(match->pairs.at[middle], flip).s <= s)
            low = middle;
        else
            high = middle;
    }
    return low;
}

static double periods_of(const lam_match *match, double s, bool flip)
{
    return floor((s - flipped(match->pairs.at[0], flip).s) / flipped(match->period, flip).s);
}

static double interpolate(lam_match_pair a, lam_match_pair b, double s)
{
    return a.t + (s - a.s) * (b.t - a.t) / (b.s - a.s);
}

static double partner(const lam_match *match, double s, bool flip)
{
    const lam_match_pair period = flipped(match->period, flip);
    const double periods = periods_of(match, s, flip);
    s -= periods * period.s;
    const size_t index = pair_before(match, s, flip);
    return periods * period.t + interpolate(flipped(lam_match_get(match, index), flip),
                                            flipped(lam_match_get(match, index + 1), flip), s);
}

double lam_match_up(const lam_match *match, double s)
{
    return partner(match, s, false);
}

double lam_match_down(const lam_match *match, double t)
{
    return partner(match, t, true);
}

/* Puts a pair after number `index`, if it fits there. Returns whether it did. */
static int insert(lam_match *match, size_t index, lam_match_pair pair, lam_error *err)
{
    const lam_match_pair a = lam_match_get(match, index), b = lam_match_get(match, index + 1);
    if (pair.s <= a.s || pair.t <= a.t || pair.s >= b.s || pair.t >= b.t)
        return 0;
    if (LAM_RESERVE(&match->pairs, match->pairs.count + 1, err) < 0)
        return -1;
    lam_match_pair *place = match->pairs.at + index + 1;
    memmove(place + 1, place, (match->pairs.count++ - index - 1) * sizeof *place);
    *place = pair;
    return 1;
}

/* Pairs a parameter with the partner that it has already. */
static int add_pair(lam_match *match, double s, bool flip, lam_error *err)
{
    s -= periods_of(match, s, flip) * flipped(match->period, flip).s;
    const size_t index = pair_before(match, s, flip);
    const lam_match_pair a = flipped(lam_match_get(match, index), flip);
    const lam_match_pair b = flipped(lam_match_get(match, index + 1), flip);
    const double t = fmin(fmax(round(interpolate(a, b, s)), a.t + 1), b.t - 1);
    return insert(match, index, flipped((lam_match_pair){s, t}, flip), err);
}

static int add_corner_pairs(lam_match *match, const lam_spline *curve, bool flip, lam_error *err)
{
    for (size_t i = 0; i < curve->knots.count; i++)
        if (lam_spline_has_corner(curve, i) && add_pair(match, curve->knots.at[i], flip, err) < 0)
            return -1;
    return 0;
}

/* Halves faces until none has many spans of the curve, or goes most of the way around it. */
static int divide(lam_match *match, const lam_spline *curve, bool flip, lam_error *err)
{
    for (size_t i = 0; i < match->pairs.count;) {
        const double from = flipped(lam_match_get(match, i), flip).s;
        const double to = flipped(lam_match_get(match, i + 1), flip).s;
        const ptrdiff_t first = lam_spline_span(curve, from), last = lam_spline_span(curve, to - 1);
        int added = 0;
        if (last - first >= MAX_SPANS)
            added = add_pair(match, lam_spline_knot(curve, (first + last + 1) / 2), flip, err);
        else if (to - from > 0.6 * curve->period)
            added = add_pair(match, floor((from + to) / 2), flip, err);
        if (added < 0)
            return -1;
        i += !added;
    }
    return 0;
}

/* Of the path's steps between two pairs, the one whose neglect would cut deepest into the surface;
 * or the first pair, if none would by `min_depth`. No interval is squeezed to nothing. */
static lam_match_pair worst_step(const lam_alignment *alignment, const lam_spline *upper,
                                 lam_match_pair a, lam_match_pair b, double min_depth)
{
    const lam_match *path = &alignment->path;
    const double slope = path->period.t / path->period.s / 8;
    lam_match_pair worst = a;
    for (size_t i = pair_before(path, a.s, false) + 1;
         i < path->pairs.count && path->pairs.at[i].s < b.s; i++) {
        const double s = path->pairs.at[i].s, now = interpolate(a, b, s);
        const double low = ceil(a.t + (s - a.s) * slope), high = floor(b.t - (b.s - s) * slope);
        if (low > high)
            continue;
        const double t = fmin(fmax(path->pairs.at[i].t, low), high);
        const lam_point chord =
            lam_point_lerp(lam_spline_point(upper, now), lam_spline_point(upper, t), 0.5);
        const double depth = lam_point_distance(chord, lam_spline_point(upper, (now + t) / 2));
        if (depth > min_depth) {
            min_depth = depth;
            worst = (lam_match_pair){s, t};
        }
    }
    return worst;
}

static int follow(lam_match *match, const lam_alignment *alignment, const lam_spline *upper,
                  double tolerance, lam_error *err)
{
    if (LAM_PUSH(&match->pairs, alignment->path.pairs.at[0], err) < 0)
        return -1;
    for (size_t i = 0; i < alignment->corners.count; i++)
        if (insert(match, match->pairs.count - 1, alignment->corners.at[i], err) < 0)
            return -1;
    for (size_t i = 0; i < match->pairs.count;) {
        const lam_match_pair pair = worst_step(alignment, upper, lam_match_get(match, i),
                                               lam_match_get(match, i + 1), tolerance / 2);
        const int added = insert(match, i, pair, err);
        if (added < 0)
            return -1;
        i += !added;
    }
    return 0;
}

int lam_match_itself(lam_match *match, const lam_spline *curve, bool corners, lam_error *err)
{
    match->pairs.count = 0;
    match->period = (lam_match_pair){curve->period, curve->period};
    double start = curve->knots.at[0];
    for (size_t i = curve->knots.count; i-- > 0;)
        start = lam_spline_has_corner(curve, i) ? curve->knots.at[i] : start;
    if (LAM_PUSH(&match->pairs, ((lam_match_pair){start, start}), err) < 0 ||
        (corners && add_corner_pairs(match, curve, false, err) < 0))
        return -1;
    return divide(match, curve, false, err);
}

int lam_match_curves(lam_match *match, const lam_spline *lower, const lam_spline *upper,
                     double tolerance, lam_error *err)
{
    if (lam_spline_equal(lower, upper))
        return lam_match_itself(match, lower, true, err);
    match->pairs.count = 0;
    match->period = (lam_match_pair){lower->period, upper->period};
    lam_alignment alignment = {0};
    int result = lam_align_curves(&alignment, lower, upper, tolerance, err);
    if (result == 0)
        result = follow(match, &alignment, upper, tolerance, err);
    if (result == 0)
        result = add_corner_pairs(match, lower, false, err);
    if (result == 0)
        result = add_corner_pairs(match, upper, true, err);
    if (result == 0)
        result = divide(match, lower, false, err);
    if (result == 0)
        result = divide(match, upper, true, err);
    free(alignment.path.pairs.at);
    free(alignment.corners.at);
    return result;
}
