#include "loft/match.h"

#include <string.h>

#include "loft/align.h"

/* Programs that read a face integrate over it with a fixed number of points, so it is kept small.
 */
enum { MAX_SPANS = 12 };

static lam_tie flipped(lam_tie tie, bool flip)
{
    return flip ? (lam_tie){tie.t, tie.s} : tie;
}

/* The last tie that is not past `s`, which is on the upper curve if `flip` is set. */
static size_t tie_before(const lam_match *match, double s, bool flip)
{
    size_t low = 0, high = match->ties.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(flipped(match->ties.at[middle], flip).s <= s ? &low : &high) = middle;
    }
    return low;
}

static double laps_of(const lam_match *match, double s, bool flip)
{
    return floor((s - flipped(match->ties.at[0], flip).s) / flipped(match->period, flip).s);
}

static double between(lam_tie a, lam_tie b, double s)
{
    return a.t + (s - a.s) * (b.t - a.t) / (b.s - a.s);
}

static double partner(const lam_match *match, double s, bool flip)
{
    const lam_tie period = flipped(match->period, flip);
    const double laps = laps_of(match, s, flip);
    s -= laps * period.s;
    const size_t index = tie_before(match, s, flip);
    return laps * period.t + between(flipped(lam_match_tie(match, index), flip),
                                     flipped(lam_match_tie(match, index + 1), flip), s);
}

double lam_match_up(const lam_match *match, double s)
{
    return partner(match, s, false);
}

double lam_match_down(const lam_match *match, double t)
{
    return partner(match, t, true);
}

/* Puts a tie after number `index`, if it fits there. Returns whether it did. */
static int insert(lam_match *match, size_t index, lam_tie tie, lam_error *err)
{
    const lam_tie a = lam_match_tie(match, index), b = lam_match_tie(match, index + 1);
    if (tie.s <= a.s || tie.t <= a.t || tie.s >= b.s || tie.t >= b.t)
        return 0;
    if (LAM_RESERVE(&match->ties, match->ties.count + 1, err) < 0)
        return -1;
    lam_tie *place = match->ties.at + index + 1;
    memmove(place + 1, place, (match->ties.count++ - index - 1) * sizeof *place);
    *place = tie;
    return 1;
}

/* Ties a parameter to the partner that it has already. */
static int pin(lam_match *match, double s, bool flip, lam_error *err)
{
    s -= laps_of(match, s, flip) * flipped(match->period, flip).s;
    const size_t index = tie_before(match, s, flip);
    const lam_tie a = flipped(lam_match_tie(match, index), flip);
    const lam_tie b = flipped(lam_match_tie(match, index + 1), flip);
    const double t = fmin(fmax(round(between(a, b, s)), a.t + 1), b.t - 1);
    return insert(match, index, flipped((lam_tie){s, t}, flip), err);
}

static int pin_corners(lam_match *match, const lam_spline *curve, bool flip, lam_error *err)
{
    for (size_t i = 0; i < curve->knots.count; i++)
        if (lam_spline_has_corner(curve, i) && pin(match, curve->knots.at[i], flip, err) < 0)
            return -1;
    return 0;
}

/* Halves faces until none has many spans of the curve, or goes most of the way around it. */
static int divide(lam_match *match, const lam_spline *curve, bool flip, lam_error *err)
{
    for (size_t i = 0; i < match->ties.count;) {
        const double from = flipped(lam_match_tie(match, i), flip).s;
        const double to = flipped(lam_match_tie(match, i + 1), flip).s;
        const ptrdiff_t first = lam_spline_span(curve, from), last = lam_spline_span(curve, to - 1);
        int added = 0;
        if (last - first >= MAX_SPANS)
            added = pin(match, lam_spline_knot(curve, (first + last + 1) / 2), flip, err);
        else if (to - from > 0.6 * curve->period)
            added = pin(match, floor((from + to) / 2), flip, err);
        if (added < 0)
            return -1;
        i += !added;
    }
    return 0;
}

/* Of the path's steps between two ties, the one whose neglect would cut deepest into the surface;
 * or the first tie, if none would by `least`. No stretch is squeezed to nothing. */
static lam_tie worst_step(const lam_alignment *alignment, const lam_spline *upper, lam_tie a,
                          lam_tie b, double least)
{
    const lam_match *path = &alignment->path;
    const double slope = path->period.t / path->period.s / 8;
    lam_tie worst = a;
    for (size_t i = tie_before(path, a.s, false) + 1;
         i < path->ties.count && path->ties.at[i].s < b.s; i++) {
        const double s = path->ties.at[i].s, now = between(a, b, s);
        const double low = ceil(a.t + (s - a.s) * slope), high = floor(b.t - (b.s - s) * slope);
        if (low > high)
            continue;
        const double t = fmin(fmax(path->ties.at[i].t, low), high);
        const lam_point chord =
            lam_point_lerp(lam_spline_point(upper, now), lam_spline_point(upper, t), 0.5);
        const double depth = lam_point_distance(chord, lam_spline_point(upper, (now + t) / 2));
        if (depth > least) {
            least = depth;
            worst = (lam_tie){s, t};
        }
    }
    return worst;
}

static int follow(lam_match *match, const lam_alignment *alignment, const lam_spline *upper,
                  double tolerance, lam_error *err)
{
    if (LAM_PUSH(&match->ties, alignment->path.ties.at[0], err) < 0)
        return -1;
    for (size_t i = 0; i < alignment->corners.count; i++)
        if (insert(match, match->ties.count - 1, alignment->corners.at[i], err) < 0)
            return -1;
    for (size_t i = 0; i < match->ties.count;) {
        const lam_tie tie = worst_step(alignment, upper, lam_match_tie(match, i),
                                       lam_match_tie(match, i + 1), tolerance / 2);
        const int added = insert(match, i, tie, err);
        if (added < 0)
            return -1;
        i += !added;
    }
    return 0;
}

int lam_match_itself(lam_match *match, const lam_spline *curve, bool corners, lam_error *err)
{
    match->ties.count = 0;
    match->period = (lam_tie){curve->period, curve->period};
    double start = curve->knots.at[0];
    for (size_t i = curve->knots.count; i-- > 0;)
        start = lam_spline_has_corner(curve, i) ? curve->knots.at[i] : start;
    if (LAM_PUSH(&match->ties, ((lam_tie){start, start}), err) < 0 ||
        (corners && pin_corners(match, curve, false, err) < 0))
        return -1;
    return divide(match, curve, false, err);
}

int lam_match_curves(lam_match *match, const lam_spline *lower, const lam_spline *upper,
                     double tolerance, lam_error *err)
{
    if (lam_spline_equal(lower, upper))
        return lam_match_itself(match, lower, true, err);
    match->ties.count = 0;
    match->period = (lam_tie){lower->period, upper->period};
    lam_alignment alignment = {0};
    const bool failed = lam_align_curves(&alignment, lower, upper, tolerance, err) < 0 ||
                        follow(match, &alignment, upper, tolerance, err) < 0 ||
                        pin_corners(match, lower, false, err) < 0 ||
                        pin_corners(match, upper, true, err) < 0 ||
                        divide(match, lower, false, err) < 0 || divide(match, upper, true, err) < 0;
    free(alignment.path.ties.at);
    free(alignment.corners.at);
    return failed ? -1 : 0;
}
