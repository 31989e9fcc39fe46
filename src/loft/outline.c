/* Smoothing, thinning and comparison of rings. Smoothing resamples a ring evenly and applies a
 * binomial filter, in linear time for each pass. Comparisons try pairs of edges, and are
 * quadratic at worst. */
#include "loft/outline.h"

#include "geom/polyline.h"
#include "geom/ring_intersections.h"
#include "geom/segment.h"
#include "geom/spline.h"

/* Smoothing works on steps of about an edge, with this many to a ring at least and at most. An edge
 * of LONG_STEPS is no wiggle. */
enum { MIN_STEPS = 96, MAX_STEPS = 8192, LONG_STEPS = 6 };

int lam_rings_thin(lam_rings *rings, double tolerance, lam_error *err)
{
    lam_rings thinned = {0};
    lam_points points = {0};
    lam_ring_intersections intersections = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++) {
        result = lam_polyline_simplify_ring(lam_ring(rings, i), tolerance, &points, err);
        if (result == 0)
            result = lam_rings_add(&thinned, lam_polyline_of(&points), err);
    }
    if (result == 0)
        result = lam_rings_find_intersections(&thinned, true, &intersections, err);
    bool valid = result == 0 && intersections.crossings + intersections.touches == 0 &&
                 thinned.ends.count == rings->ends.count;
    for (size_t i = 0; valid && i < rings->ends.count; i++)
        valid = lam_ring_area(lam_ring(rings, i)) * lam_ring_area(lam_ring(&thinned, i)) > 0;
    if (valid)
        lam_rings_swap(rings, &thinned);
    lam_rings_free(&thinned);
    free(points.at);
    return result;
}

typedef struct {
    lam_point given, value;
    bool pinned;
} ring_sample;

typedef LAM_ARRAY(ring_sample) ring_samples;

/* Cuts a ring into even steps, which start afresh at each point between two long edges. */
static int resample(lam_polyline ring, ring_samples *samples, lam_error *err)
{
    const double steps = fmin(fmax((double)ring.count, MIN_STEPS), MAX_STEPS);
    const double step = lam_polyline_perimeter(ring) / steps;
    double due = 0, before = lam_point_distance(ring.at[ring.count - 1], ring.at[0]);
    for (size_t i = 0; i < ring.count; i++) {
        const lam_point a = ring.at[i], b = lam_polyline_next(ring, i);
        const double length = lam_point_distance(a, b);
        bool pinned = fmin(before, length) >= LONG_STEPS * step;
        for (due = pinned ? 0 : due; due < length; pinned = false) {
            const lam_point p = lam_point_lerp(a, b, due / length);
            if (LAM_PUSH(samples, ((ring_sample){.given = p, .value = p, .pinned = pinned}), err) <
                0)
                return -1;
            due += step;
        }
        due -= length;
        before = length;
    }
    return 0;
}

static void blur(ring_samples *samples, uint32_t times)
{
    for (; times > 0; times--) {
        const lam_point first = samples->at[0].value;
        lam_point before = samples->at[samples->count - 1].value;
        for (size_t i = 0; i < samples->count; i++) {
            const lam_point own = samples->at[i].value;
            const lam_point after = i + 1 < samples->count ? samples->at[i + 1].value : first;
            if (!samples->at[i].pinned)
                samples->at[i].value = lam_point_lerp(own, lam_point_lerp(before, after, 0.5), 0.5);
            before = own;
        }
    }
}

/* A blur shrinks a ring, so what it took away is blurred too and put back: John Tukey's twicing. */
int lam_ring_smooth(lam_polyline ring, uint32_t passes, lam_points *out, lam_error *err)
{
    ring_samples samples = {0};
    if (resample(ring, &samples, err) < 0 || LAM_RESERVE(out, samples.count, err) < 0 ||
        !samples.at) {
        free(samples.at);
        return -1;
    }
    out->count = samples.count;
    blur(&samples, 2 * passes);
    for (size_t i = 0; i < samples.count; i++) {
        out->at[i] = samples.at[i].value;
        samples.at[i].value = lam_point_sub(samples.at[i].given, samples.at[i].value);
    }
    blur(&samples, 2 * passes);
    for (size_t i = 0; i < samples.count; i++)
        out->at[i] = lam_point_add(out->at[i], samples.at[i].value);
    free(samples.at);
    return 0;
}

/* Each search spreads from the edge that served the point before. */
static bool follows(lam_polyline a, lam_polyline b, double distance)
{
    size_t edge = 0;
    for (size_t i = 0; i < a.count; i++) {
        bool near = false;
        for (ptrdiff_t k = 0; !near && k <= (ptrdiff_t)b.count; k++) {
            const size_t tried = lam_wrap((ptrdiff_t)edge + (k & 1 ? k / 2 + 1 : -k / 2), b.count);
            near =
                lam_segment_distance(b.at[tried], lam_polyline_next(b, tried), a.at[i]) <= distance;
            edge = near ? tried : edge;
        }
        if (!near)
            return false;
    }
    return true;
}

bool lam_rings_agree(lam_polyline a, lam_polyline b, double distance)
{
    return follows(a, b, distance) && follows(b, a, distance);
}

static lam_rectangle edge_bounds(lam_point a, lam_point b)
{
    return (lam_rectangle){{LAM_MIN(a.x, b.x), LAM_MIN(a.y, b.y)},
                           {LAM_MAX(a.x, b.x), LAM_MAX(a.y, b.y)}};
}

static bool edges_approach(lam_point a, lam_point b, lam_point c, lam_point d, double distance)
{
    const bool straddle = lam_orient2d_fast(a, b, c) * lam_orient2d_fast(a, b, d) <= 0 &&
                          lam_orient2d_fast(c, d, a) * lam_orient2d_fast(c, d, b) <= 0;
    if (straddle && lam_rectangles_within(edge_bounds(a, b), edge_bounds(c, d), 0))
        return true;
    return lam_segment_distance(a, b, c) <= distance || lam_segment_distance(c, d, a) <= distance;
}

/* Edges `first` to `end` - 1 of a ring. */
static lam_rectangle stretch_bounds(lam_polyline ring, size_t first, size_t end)
{
    const lam_point last = lam_polyline_next(ring, end - 1);
    return lam_rectangle_union(lam_polyline_bounds((lam_polyline){ring.at + first, end - first}),
                               (lam_rectangle){last, last});
}

static bool stretch_approaches(lam_polyline a, lam_polyline b, size_t first, size_t end,
                               lam_rectangle bounds, double distance)
{
    for (size_t i = 0; i < a.count; i++) {
        const lam_point p = a.at[i], q = lam_polyline_next(a, i);
        const lam_rectangle box = edge_bounds(p, q);
        if (!lam_rectangles_within(box, bounds, distance))
            continue;
        for (size_t k = first; k < end; k++)
            if (lam_rectangles_within(box, edge_bounds(b.at[k], lam_polyline_next(b, k)),
                                      distance) &&
                edges_approach(p, q, b.at[k], lam_polyline_next(b, k), distance))
                return true;
    }
    return false;
}

/* The second ring is taken in stretches, about as many as each has edges. */
bool lam_rings_approach(lam_polyline a, lam_polyline b, double distance)
{
    const lam_rectangle whole = lam_polyline_bounds(a);
    const size_t length = 8 + (size_t)sqrt((double)b.count);
    for (size_t first = 0; first < b.count; first += length) {
        const size_t end = LAM_MIN(first + length, b.count);
        const lam_rectangle bounds = stretch_bounds(b, first, end);
        if (lam_rectangles_within(whole, bounds, distance) &&
            stretch_approaches(a, b, first, end, bounds, distance))
            return true;
    }
    return false;
}
