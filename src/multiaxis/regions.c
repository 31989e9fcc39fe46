/* Rings that may cross are grouped by union-find, testing each pair whose bounds overlap. That
 * is quadratic in the rings, of which a cut has few. */
#include "multiaxis/regions.h"

#include "base/union_find.h"
#include "geom/segment.h"

static const double TOUCH = 1e-4;

/* Each point of a ring starts a segment, so only the starts need to be tested for touching. */
static bool segments_meet(lam_point a, lam_point b, lam_point c, lam_point d)
{
    return lam_segments_cross(a, b, c, d) || lam_segment_distance(c, d, a) < TOUCH ||
           lam_segment_distance(a, b, c) < TOUCH;
}

static bool rings_meet(lam_polyline p, lam_polyline q, lam_rectangle around_q)
{
    if (lam_ring_winding(p, q.at[0]) || lam_ring_winding(q, p.at[0]))
        return true;
    for (size_t i = 0; i < p.count; i++) {
        const lam_point ends[2] = {p.at[i], p.at[(i + 1) % p.count]};
        if (!lam_rectangles_within(lam_polyline_bounds((lam_polyline){ends, 2}), around_q, TOUCH))
            continue;
        for (size_t k = 0; k < q.count; k++)
            if (segments_meet(ends[0], ends[1], q.at[k], q.at[(k + 1) % q.count]))
                return true;
    }
    return false;
}

int lam_rings_group(const lam_rings *rings, uint32_t *groups, lam_error *err)
{
    const uint32_t count = (uint32_t)rings->ends.count;
    lam_rectangle *bounds = lam_alloc_raw(count, sizeof *bounds, err);
    if (!bounds)
        return -1;
    for (uint32_t i = 0; i < count; i++) {
        groups[i] = i;
        bounds[i] = lam_polyline_bounds(lam_ring(rings, i));
        for (uint32_t k = 0; k < i; k++)
            if (lam_rectangles_within(bounds[i], bounds[k], TOUCH) &&
                lam_union_find_root(groups, i) != lam_union_find_root(groups, k) &&
                rings_meet(lam_ring(rings, i), lam_ring(rings, k), bounds[k]))
                lam_union_find_union(groups, i, k);
    }
    for (uint32_t i = 0; i < count; i++)
        groups[i] = lam_union_find_root(groups, i);
    free(bounds);
    return 0;
}

int lam_rings_region(lam_rings *region, const lam_rings *rings, const lam_ring_place *nesting,
                     size_t outer, lam_error *err)
{
    lam_rings_clear(region);
    if (lam_rings_add(region, lam_ring(rings, outer), err) < 0)
        return -1;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const bool is_hole = nesting[i].parent == outer && nesting[i].area < 0;
        if (is_hole && lam_rings_add(region, lam_ring(rings, i), err) < 0)
            return -1;
    }
    return 0;
}

static int push_float(lam_rings *rings, double x, double y, lam_error *err)
{
    return LAM_PUSH(&rings->points, ((lam_point){lam_nearest_float(x), lam_nearest_float(y)}), err);
}

int lam_rings_project(lam_rings *seen, const lam_plane *onto, const lam_rings *rings,
                      const lam_plane *from, lam_error *err)
{
    for (size_t i = 0; i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        for (size_t k = 0; k < ring.count; k++) {
            const lam_vec place = lam_plane_place(onto, lam_plane_point(from, ring.at[k]));
            if (push_float(seen, place.x, place.y, err) < 0)
                return -1;
        }
        if (lam_rings_close_straight(seen, err) < 0)
            return -1;
    }
    return 0;
}

int lam_rings_half_plane(lam_rings *side, const lam_rings *rings, lam_point way, double offset,
                         lam_error *err)
{
    static const lam_point corners[] = {{0, -1}, {2, -1}, {2, 1}, {0, 1}};
    const double size = 2 * lam_rings_max_abs(rings) + fabs(offset);
    lam_rings_clear(side);
    for (size_t i = 0; i < LAM_COUNT(corners); i++) {
        const double along = offset + corners[i].x * size, across = corners[i].y * size;
        if (push_float(side, along * way.x - across * way.y, along * way.y + across * way.x, err) <
            0)
            return -1;
    }
    return lam_rings_close(side, err);
}
