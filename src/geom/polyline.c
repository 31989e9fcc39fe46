/* Simplification is that of Douglas and Peucker, "Algorithms for the reduction of the number of
 * points required to represent a digitized line or its caricature": a chord is split at the point
 * farthest from it, until all points are within the tolerance. It takes O(n log n) time as a rule,
 * and O(n^2) at worst.
 *
 * Open lines and rings measure the distance with different rounding. Points are often equally far
 * from a chord, so that the rounding decides which one stays. */
#include "geom/polyline.h"

#include <assert.h>

#include "geom/segment.h"

double lam_polyline_perimeter(lam_polyline ring)
{
    double length = 0;
    for (size_t i = 0; i < ring.count; i++)
        length += lam_point_distance(ring.at[i], lam_polyline_next(ring, i));
    return length;
}

lam_point lam_polyline_nearest_on_ring(lam_polyline ring, lam_point p)
{
    lam_point nearest = p;
    double min_square = HUGE_VAL;
    for (size_t i = 0; i < ring.count; i++) {
        const lam_point foot = lam_segment_nearest(ring.at[i], lam_polyline_next(ring, i), p);
        const lam_point gap = lam_point_sub(foot, p);
        if (lam_point_dot(gap, gap) < min_square) {
            min_square = lam_point_dot(gap, gap);
            nearest = foot;
        }
    }
    return nearest;
}

/* Of the points between `first` and `last`, the one that is farthest from their chord; or `first`,
 * if none is beyond the tolerance. */
static size_t farthest_on_line(lam_polyline line, size_t first, size_t last, double tolerance)
{
    const lam_point chord = lam_point_sub(line.at[last], line.at[first]);
    const double square = lam_point_dot(chord, chord), inverse = square > 0 ? 1 / square : 0;
    double max_square = square > 0 ? tolerance * tolerance : 0;
    size_t found = first;
    for (size_t i = first + 1; i < last; i++) {
        const lam_point to = lam_point_sub(line.at[i], line.at[first]);
        const double along = lam_point_dot(to, chord) * inverse;
        const double t = along < 0 ? 0 : LAM_MIN(along, 1);
        const lam_point gap = lam_point_sub(to, lam_point_scale(chord, t));
        if (lam_point_dot(gap, gap) > max_square) {
            max_square = lam_point_dot(gap, gap);
            found = i;
        }
    }
    return found;
}

/* The same, where indices may be past the end. */
static size_t farthest_on_ring(lam_polyline ring, size_t first, size_t last, double tolerance)
{
    const lam_point a = ring.at[first % ring.count], b = ring.at[last % ring.count];
    double max_distance = tolerance;
    size_t found = first;
    for (size_t i = first + 1; i < last; i++) {
        const double distance = lam_segment_distance(a, b, ring.at[i % ring.count]);
        if (distance > max_distance) {
            max_distance = distance;
            found = i;
        }
    }
    return found;
}

/* Flags the points that stay, from `start` on. Each step takes the chord from `first` to the next
 * flagged point, and splits or passes it; so the flags stand in for a stack. */
static bool *mark(lam_polyline line, bool closed, size_t start, double tolerance, lam_error *err)
{
    const size_t count = line.count, end = closed ? start + count : count - 1;
    bool *kept = lam_alloc(count, sizeof *kept, err);
    if (!kept)
        return NULL;
    kept[start] = kept[closed ? start : end] = true;
    size_t splits = 0;
    for (size_t first = start; first < end;) {
        size_t last = first + 1;
        while (!kept[last < count ? last : last - count])
            last++;
        /* A ring is split twice whatever the tolerance, so that it has three points. */
        const double limit = closed && splits < 2 ? -1 : tolerance;
        const size_t found = closed ? farthest_on_ring(line, first, last, limit)
                                    : farthest_on_line(line, first, last, limit);
        if (found == first) {
            first = last;
        } else {
            kept[found < count ? found : found - count] = true;
            splits++;
        }
    }
    return kept;
}

bool *lam_polyline_mark_ring(lam_polyline ring, double tolerance, lam_error *err)
{
    assert(ring.count > 0);
    /* The point farthest from any other is sure to be a corner. */
    return mark(ring, true, farthest_on_ring(ring, 0, ring.count, -1), tolerance, err);
}

/* Frees `kept`, which is NULL after a failure. */
static int copy_kept(lam_polyline line, bool *kept, lam_points *out, lam_error *err)
{
    out->count = 0;
    if (!kept)
        return -1;
    const int status = LAM_RESERVE(out, line.count, err);
    for (size_t i = 0; status == 0 && i < line.count; i++)
        if (kept[i])
            out->at[out->count++] = line.at[i];
    free(kept);
    return status;
}

int lam_polyline_simplify(lam_polyline line, double tolerance, lam_points *out, lam_error *err)
{
    assert(line.count > 0);
    return copy_kept(line, mark(line, false, 0, tolerance, err), out, err);
}

int lam_polyline_simplify_ring(lam_polyline ring, double tolerance, lam_points *out, lam_error *err)
{
    return copy_kept(ring, lam_polyline_mark_ring(ring, tolerance, err), out, err);
}
