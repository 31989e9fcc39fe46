/* Fits a periodic B-spline to a ring, by least squares over the ring's whole length and not only
 * at its points: so the equations always have one solution, and the curve encloses nearly the
 * same area. Spans that miss the tolerance are halved. The equations are banded, so a round is
 * about linear in points and knots. */
#include "loft/fit.h"

#include <string.h>

#include "geom/polyline.h"

enum { MIN_KNOTS = 8, MAX_ROUNDS = 32, NODES = 6 };

static const double CORNER_TURN = 35 * M_PI / 180;

/* Gauss's rule on 0 to 1, which is exact for a product of two splines of the highest degree. */
static const double NODE_AT[NODES] = {0.0337652428984240, 0.1693953067668677, 0.3806904069584015,
                                      0.6193095930415985, 0.8306046932331323, 0.9662347571015760};
static const double NODE_WEIGHT[NODES] = {0.0856622461895852, 0.1803807865240693,
                                          0.2339569672863455, 0.2339569672863455,
                                          0.1803807865240693, 0.0856622461895852};

typedef struct {
    lam_spline *spline;
    lam_points ring;
    lam_parameters places;  /* Of its points, and then the period. */
    lam_parameters matrix;  /* See entry(). */
    lam_parameters refined; /* The knots that a round adds. */
} fitter;

static int place_points(lam_polyline ring, double unit, lam_parameters *places, lam_error *err)
{
    if (LAM_RESERVE(places, ring.count + 1, err) < 0)
        return -1;
    places->count = ring.count + 1;
    places->at[0] = 0;
    double length = 0;
    for (size_t i = 0; i < ring.count; i++) {
        length += lam_point_distance(ring.at[i], lam_polyline_next(ring, i));
        places->at[i + 1] = fmax(places->at[i] + 1, round(length / unit));
    }
    return 0;
}

int lam_spline_trace(lam_spline *spline, lam_polyline ring, int degree, double unit, lam_error *err)
{
    const size_t each = (size_t)degree, count = ring.count * each;
    lam_parameters places = {0};
    if (LAM_RESERVE(&spline->knots, count, err) < 0)
        return -1;
    if (LAM_RESERVE(&spline->controls, count, err) < 0)
        return -1;
    if (place_points(ring, unit, &places, err) < 0)
        return -1;
    spline->degree = degree;
    spline->period = places.at[ring.count];
    spline->knots.count = spline->controls.count = count;
    for (size_t i = 0; i < ring.count; i++)
        for (size_t k = 0; k < each; k++) {
            const lam_point end = lam_polyline_next(ring, i);
            spline->knots.at[i * each + k] = places.at[i];
            spline->controls.at[i * each + k] =
                lam_point_lerp(end, ring.at[i], (double)(each - 1 - k) / degree);
        }
    free(places.at);
    return 0;
}

/* A corner is a sharp turn, or a turn between edges so long that no arc could follow them. */
static bool is_corner(lam_point a, lam_point b, lam_point c, double tolerance)
{
    const lam_point in = lam_point_sub(b, a), out = lam_point_sub(c, b);
    const double turn = atan2(fabs(lam_point_cross(in, out)), lam_point_dot(in, out));
    return turn > CORNER_TURN ||
           fmin(lam_point_distance(a, b), lam_point_distance(b, c)) * turn / 8 > 2 * tolerance;
}

static lam_point kept_beside(lam_polyline ring, const bool *kept, size_t index, ptrdiff_t way)
{
    do
        index = lam_wrap((ptrdiff_t)index + way, ring.count);
    while (!kept[index]);
    return ring.at[index];
}

static int first_knots(fitter *self, double tolerance, lam_error *err)
{
    const lam_polyline ring = lam_polyline_of(&self->ring);
    lam_spline *spline = self->spline;
    bool *kept = lam_polyline_mark_ring(ring, tolerance, err);
    int result = kept ? 0 : -1;
    spline->knots.count = 0;
    for (size_t i = 0; i < ring.count && result == 0; i++)
        if (kept[i] && is_corner(kept_beside(ring, kept, i, -1), ring.at[i],
                                 kept_beside(ring, kept, i, 1), tolerance))
            for (int k = 0; k < spline->degree && result == 0; k++)
                result = LAM_PUSH(&spline->knots, self->places.at[i], err);
    free(kept);
    if (result < 0)
        return -1;
    return spline->knots.count > 0 ? 0 : LAM_PUSH(&spline->knots, 0, err);
}

/* The lower half of the normal equations is a band, but for the last `degree` rows: they close the
 * ring, and are full. */
static size_t first_column(const lam_spline *spline, size_t row)
{
    const size_t degree = (size_t)spline->degree;
    return row < degree || row + degree >= spline->knots.count ? 0 : row - degree;
}

static double *entry(const fitter *self, size_t row, size_t column)
{
    const size_t degree = (size_t)self->spline->degree, count = self->spline->knots.count;
    const size_t banded = count - degree;
    return self->matrix.at + (row < banded
                                  ? row * (degree + 1) + (row - column)
                                  : banded * (degree + 1) + (row - banded) * count + column);
}

/* An interval of the ring that is within one edge and one span. */
typedef struct {
    size_t edge;
    ptrdiff_t span;
    double from, to;
} interval;

/* Starts from all zero. */
static bool next_interval(const fitter *self, interval *part)
{
    part->from = part->to;
    if (part->from >= self->spline->period)
        return false;
    part->edge += self->places.at[part->edge + 1] <= part->from;
    part->span = lam_spline_span(self->spline, part->from);
    part->to = fmin(self->places.at[part->edge + 1], lam_spline_knot(self->spline, part->span + 1));
    return true;
}

static lam_point ring_point(const fitter *self, size_t edge, double t)
{
    const double *place = self->places.at + edge;
    return lam_point_lerp(self->ring.at[edge],
                          lam_polyline_next(lam_polyline_of(&self->ring), edge),
                          (t - place[0]) / (place[1] - place[0]));
}

/* The right-hand sides are summed in the control points. */
static void add_interval(fitter *self, const interval *part)
{
    lam_spline *spline = self->spline;
    size_t rows[LAM_MAX_DEGREE + 1];
    for (int i = 0; i <= spline->degree; i++)
        rows[i] = lam_wrap(part->span - spline->degree + i, spline->knots.count);
    for (int node = 0; node < NODES; node++) {
        const double length = part->to - part->from, t = part->from + NODE_AT[node] * length;
        const lam_point target = ring_point(self, part->edge, t);
        double basis[LAM_MAX_DEGREE + 1];
        lam_spline_basis(spline, part->span, t, basis);
        for (int i = 0; i <= spline->degree; i++) {
            const double weight = NODE_WEIGHT[node] * length * basis[i];
            lam_point *sum = &spline->controls.at[rows[i]];
            *sum = lam_point_add(*sum, lam_point_scale(target, weight));
            for (int k = 0; k <= i; k++)
                *entry(self, LAM_MAX(rows[i], rows[k]), LAM_MIN(rows[i], rows[k])) +=
                    weight * basis[k];
        }
    }
}

/* By Cholesky's method. */
static void solve(fitter *self)
{
    const lam_spline *spline = self->spline;
    lam_point *x = spline->controls.at;
    for (size_t i = 0; i < spline->knots.count; i++) {
        const size_t first = first_column(spline, i);
        for (size_t j = first; j <= i; j++) {
            double rest = *entry(self, i, j);
            for (size_t k = LAM_MAX(first, first_column(spline, j)); k < j; k++)
                rest -= *entry(self, i, k) * *entry(self, j, k);
            rest = j < i ? rest / *entry(self, j, j) : sqrt(rest);
            *entry(self, i, j) = fabs(rest) < 1e-100 ? 0 : rest; /* Subnormal numbers are slow. */
            x[i] = j < i ? lam_point_sub(x[i], lam_point_scale(x[j], rest))
                         : lam_point_scale(x[i], 1 / rest);
        }
    }
    for (size_t i = spline->knots.count; i-- > 0;) {
        x[i] = lam_point_scale(x[i], 1 / *entry(self, i, i));
        for (size_t j = first_column(spline, i); j < i; j++)
            x[j] = lam_point_sub(x[j], lam_point_scale(x[i], *entry(self, i, j)));
    }
}

static int fit_controls(fitter *self, lam_error *err)
{
    lam_spline *spline = self->spline;
    const size_t count = spline->knots.count, size = count * (2 * (size_t)spline->degree + 1);
    if (LAM_RESERVE(&self->matrix, size, err) < 0 || LAM_RESERVE(&spline->controls, count, err) < 0)
        return -1;
    spline->controls.count = count;
    memset(self->matrix.at, 0, size * sizeof(double));
    memset(spline->controls.at, 0, count * sizeof(lam_point));
    for (interval part = {0}; next_interval(self, &part);)
        add_interval(self, &part);
    solve(self);
    return 0;
}

static bool misses(const fitter *self, const interval *part, double tolerance)
{
    for (int i = 0; i < 4; i++) {
        const double t = part->from + (part->to - part->from) * i / 3;
        if (lam_point_distance(lam_spline_point(self->spline, t), ring_point(self, part->edge, t)) >
            tolerance)
            return true;
    }
    return false;
}

/* Halves each span that misses; or every one, if `tolerance` is 0. Returns whether any was. */
static int refine(fitter *self, double tolerance, lam_error *err)
{
    lam_spline *spline = self->spline;
    lam_parameters *added = &self->refined;
    added->count = 0;
    for (interval part = {0}; next_interval(self, &part);) {
        const double low = lam_spline_knot(spline, part.span);
        const double middle = floor((low + lam_spline_knot(spline, part.span + 1)) / 2);
        if (middle > low && (tolerance == 0 || misses(self, &part, tolerance)) &&
            LAM_PUSH(added, lam_spline_wrap(spline, middle), err) < 0)
            return -1;
    }
    lam_parameters_sort_unique(added);
    size_t old = spline->knots.count, left = added->count;
    if (LAM_RESERVE(&spline->knots, old + left, err) < 0)
        return -1;
    spline->knots.count += left;
    for (double *knots = spline->knots.at; left > 0;) {
        const size_t place = old + left - 1;
        knots[place] =
            old > 0 && knots[old - 1] > added->at[left - 1] ? knots[--old] : added->at[--left];
    }
    return added->count > 0;
}

static int fit(fitter *self, double tolerance, double unit, lam_error *err)
{
    lam_spline *spline = self->spline;
    if (place_points(lam_polyline_of(&self->ring), unit, &self->places, err) < 0)
        return -1;
    spline->period = self->places.at[self->ring.count];
    if (spline->period < 4 * MIN_KNOTS)
        return lam_spline_trace(spline, lam_polyline_of(&self->ring), spline->degree, unit, err);
    if (first_knots(self, tolerance, err) < 0)
        return -1;
    while (spline->knots.count < MIN_KNOTS)
        if (refine(self, 0, err) < 0)
            return -1;
    for (int round = 0;; round++) {
        if (fit_controls(self, err) < 0)
            return -1;
        const int refined = round < MAX_ROUNDS ? refine(self, tolerance, err) : 0;
        if (refined <= 0)
            return refined;
    }
}

int lam_spline_fit(lam_spline *spline, lam_polyline ring, int degree, double tolerance, double unit,
                   lam_error *err)
{
    fitter self = {.spline = spline};
    const double slack = tolerance / 32; /* For points that add nothing. */
    spline->degree = degree;
    int result = lam_polyline_simplify_ring(ring, slack, &self.ring, err);
    if (result == 0)
        result = fit(&self, tolerance - slack, unit, err);
    free(self.ring.at);
    free(self.places.at);
    free(self.matrix.at);
    free(self.refined.at);
    return result;
}
