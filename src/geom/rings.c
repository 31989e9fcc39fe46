#include "geom/rings.h"

#include <assert.h>

int lam_rings_close(lam_rings *rings, lam_error *err)
{
    const size_t first = rings->ends.count ? rings->ends.at[rings->ends.count - 1] : 0;
    assert(first <= rings->points.count);
    lam_point *at = rings->points.at;
    size_t end = first;
    for (size_t i = first; i < rings->points.count; i++)
        if (end == first || !lam_point_equal(at[i], at[end - 1]))
            at[end++] = at[i];
    if (end > first + 1 && lam_point_equal(at[first], at[end - 1]))
        end--;
    rings->points.count = end < first + 3 ? first : end;
    return end < first + 3 ? 0 : LAM_PUSH(&rings->ends, end, err);
}

/* Whether b is off the line ac by no more than rounding it to floats could cause. */
static inline bool is_straight(lam_point a, lam_point b, lam_point c)
{
    const lam_point chord = lam_point_sub(c, a);
    const double noise = 0x1p-24 * (fabs(b.x * chord.y) + fabs(b.y * chord.x));
    return fabs(lam_point_cross(chord, lam_point_sub(b, a))) <= noise;
}

int lam_rings_close_straight(lam_rings *rings, lam_error *err)
{
    const size_t first = rings->ends.count ? rings->ends.at[rings->ends.count - 1] : 0;
    assert(first <= rings->points.count);
    lam_point *at = rings->points.at;
    size_t start = first, end = first;
    for (size_t i = first; i < rings->points.count; i++) {
        while (end >= first + 2 && is_straight(at[end - 2], at[end - 1], at[i]))
            end--;
        if (end == first || !lam_point_equal(at[i], at[end - 1]))
            at[end++] = at[i];
    }
    /* The same across the join of the last point and the first. */
    for (bool changed = true; changed && end >= start + 3;) {
        const bool last_goes = is_straight(at[end - 2], at[end - 1], at[start]);
        const bool first_goes = !last_goes && is_straight(at[end - 1], at[start], at[start + 1]);
        end -= last_goes;
        start += first_goes;
        changed = last_goes || first_goes;
    }
    for (size_t i = start; start > first && i < end; i++)
        at[first + i - start] = at[i];
    rings->points.count = end < start + 3 ? first : first + end - start;
    return end < start + 3 ? 0 : LAM_PUSH(&rings->ends, rings->points.count, err);
}

int lam_rings_add(lam_rings *rings, lam_polyline ring, lam_error *err)
{
    if (LAM_RESERVE(&rings->points, rings->points.count + ring.count, err) < 0)
        return -1;
    for (size_t i = 0; i < ring.count; i++)
        rings->points.at[rings->points.count++] = ring.at[i];
    return lam_rings_close(rings, err);
}

int lam_rings_append(lam_rings *rings, const lam_rings *more, lam_error *err)
{
    for (size_t i = 0; i < more->ends.count; i++)
        if (lam_rings_add(rings, lam_ring(more, i), err) < 0)
            return -1;
    return 0;
}

void lam_rings_reverse(lam_rings *rings, size_t index)
{
    assert(index < rings->ends.count);
    lam_point *high = rings->points.at + rings->ends.at[index] - 1;
    for (lam_point *low = high + 1 - lam_ring(rings, index).count; low < high; low++, high--) {
        const lam_point kept = *low;
        *low = *high;
        *high = kept;
    }
}

void lam_rings_free(lam_rings *rings)
{
    free(rings->points.at);
    free(rings->ends.at);
    *rings = (lam_rings){0};
}

double lam_ring_area(lam_polyline ring)
{
    double twice = 0;
    for (size_t i = 2; i < ring.count; i++)
        twice += lam_orient2d_fast(ring.at[0], ring.at[i - 1], ring.at[i]);
    return twice / 2;
}

double lam_rings_area(const lam_rings *rings)
{
    double area = 0;
    for (size_t i = 0; i < rings->ends.count; i++)
        area += lam_ring_area(lam_ring(rings, i));
    return area;
}

int lam_ring_winding(lam_polyline ring, lam_point point)
{
    int winding = 0;
    for (size_t i = 0, before = ring.count - 1; i < ring.count; before = i++) {
        const lam_point a = ring.at[before], b = ring.at[i];
        if ((a.y <= point.y) != (b.y <= point.y))
            winding += a.y < b.y ? lam_orient2d_fast(a, b, point) > 0
                                 : -(lam_orient2d_fast(b, a, point) > 0);
    }
    return winding;
}

int lam_rings_winding(const lam_rings *rings, lam_point point)
{
    int winding = 0;
    for (size_t i = 0; i < rings->ends.count; i++)
        winding += lam_ring_winding(lam_ring(rings, i), point);
    return winding;
}

lam_rectangle lam_polyline_bounds(lam_polyline line)
{
    lam_rectangle box = {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
    for (const lam_point *p = line.at; p < line.at + line.count; p++) {
        box.min = (lam_point){LAM_MIN(box.min.x, p->x), LAM_MIN(box.min.y, p->y)};
        box.max = (lam_point){LAM_MAX(box.max.x, p->x), LAM_MAX(box.max.y, p->y)};
    }
    return box;
}

double lam_rings_max_abs(const lam_rings *rings)
{
    const lam_rectangle box = lam_rings_bounds(rings);
    return fmax(fmax(box.max.x, box.max.y), fmax(fmax(-box.min.x, -box.min.y), 0));
}
