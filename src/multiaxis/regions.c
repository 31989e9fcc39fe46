/* Rings that may cross are grouped by union-find. A BVH gives the pairs whose bounds overlap, and
 * a ring that many others lie in or near gets a BVH of its edges. So the cost is about n log n for
 * n points, unless rings are nested deeply. */
#include "multiaxis/regions.h"

#include "base/union_find.h"
#include "geom/edge_index.h"
#include "geom/polyline.h"
#include "geom/rectangle_index.h"
#include "geom/segment.h"

static const double TOUCH = 1e-4;

/* A ring's edges are indexed if it has more points than this, and more neighbours. */
enum { FEW = 16 };

typedef struct {
    const lam_rings *rings;
    uint32_t *groups;
    lam_rectangle_index bounds; /* By ring. */
    /* The ring that is being compared with its neighbours: */
    lam_rectangle_ids neighbours;
    lam_polyline ring;
    lam_rectangle around;
    bool is_indexed;
    lam_edge_index edges;
} grouping;

/* Each point of a ring starts a segment, so only the starts need to be tested for touching. */
static bool segments_meet(lam_point a, lam_point b, lam_point c, lam_point d)
{
    return lam_segments_cross(a, b, c, d) || lam_segment_distance(c, d, a) < TOUCH ||
           lam_segment_distance(a, b, c) < TOUCH;
}

static bool ring_holds(grouping *self, lam_point point)
{
    if (!self->is_indexed)
        return lam_ring_winding(self->ring, point) != 0;
    lam_edge_index *index = &self->edges;
    lam_edge_index_find(index, point, (lam_point){self->around.max.x, point.y}, TOUCH);
    int winding = 0;
    for (size_t i = 0; i < index->found.count; i++) {
        const lam_edge_index_edge *edge = &index->edges.at[index->found.at[i]];
        if (edge->from.y <= point.y && point.y < edge->to.y)
            winding += lam_orient2d_fast(edge->from, edge->to, point) > 0;
        else if (edge->to.y <= point.y && point.y < edge->from.y)
            winding -= lam_orient2d_fast(edge->to, edge->from, point) > 0;
    }
    return winding != 0;
}

static bool ring_meets_segment(grouping *self, lam_point a, lam_point b)
{
    const lam_polyline ring = self->ring;
    const lam_point ends[2] = {a, b};
    if (!lam_rectangles_within(lam_polyline_bounds((lam_polyline){ends, 2}), self->around, TOUCH))
        return false;
    if (self->is_indexed)
        lam_edge_index_find(&self->edges, a, b, TOUCH);
    const size_t count = self->is_indexed ? self->edges.found.count : ring.count;
    for (size_t i = 0; i < count; i++) {
        const size_t edge = self->is_indexed ? self->edges.found.at[i] : i;
        if (segments_meet(a, b, ring.at[edge], lam_polyline_next(ring, edge)))
            return true;
    }
    return false;
}

static bool ring_meets(grouping *self, lam_polyline other)
{
    if (ring_holds(self, other.at[0]) || lam_ring_winding(other, self->ring.at[0]))
        return true;
    for (size_t i = 0; i < other.count; i++)
        if (ring_meets_segment(self, other.at[i], lam_polyline_next(other, i)))
            return true;
    return false;
}

static int index_edges(grouping *self, uint32_t number, lam_error *err)
{
    size_t count = self->ring.count;
    lam_point *points = self->rings->points.at + self->rings->ends.at[number] - count;
    const lam_rings borrowed = {.points = {points, count, count}, .ends = {&count, 1, 1}};
    return lam_edge_index_build(&self->edges, &borrowed, err);
}

/* Of two neighbours, the one with more points makes the test. */
static int join_neighbours(grouping *self, uint32_t number, lam_error *err)
{
    self->ring = lam_ring(self->rings, number);
    self->around = self->bounds.rectangles.at[number];
    if (lam_rectangle_index_find(&self->bounds, self->around, TOUCH, &self->neighbours, err) < 0)
        return -1;
    self->is_indexed = self->ring.count > FEW && self->neighbours.count > FEW;
    if (self->is_indexed && index_edges(self, number, err) < 0)
        return -1;
    for (size_t i = 0; i < self->neighbours.count; i++) {
        const uint32_t other = self->neighbours.at[i];
        const lam_polyline ring = lam_ring(self->rings, other);
        if (ring.count > self->ring.count || (ring.count == self->ring.count && other <= number))
            continue;
        if (lam_union_find_root(self->groups, number) == lam_union_find_root(self->groups, other))
            continue;
        if (ring_meets(self, ring))
            lam_union_find_union(self->groups, number, other);
    }
    return 0;
}

int lam_rings_group(const lam_rings *rings, uint32_t *groups, lam_error *err)
{
    const uint32_t count = (uint32_t)rings->ends.count;
    grouping self = {.rings = rings, .groups = groups};
    int status = 0;
    for (uint32_t i = 0; status == 0 && i < count; i++) {
        groups[i] = i;
        status = LAM_PUSH(&self.bounds.rectangles, lam_polyline_bounds(lam_ring(rings, i)), err);
    }
    if (status == 0)
        status = lam_rectangle_index_build(&self.bounds, err);
    for (uint32_t i = 0; status == 0 && i < count; i++)
        status = join_neighbours(&self, i, err);
    for (uint32_t i = 0; status == 0 && i < count; i++)
        groups[i] = lam_union_find_root(groups, i);
    lam_rectangle_index_free(&self.bounds);
    free(self.neighbours.at);
    lam_edge_index_free(&self.edges);
    return status;
}

int lam_regions_find(lam_regions *regions, const lam_rings *rings, lam_error *err)
{
    *regions = (lam_regions){.rings = rings,
                             .places = lam_rings_nest(rings, err),
                             .next = lam_alloc(rings->ends.count, sizeof *regions->next, err)};
    if (!regions->places || !regions->next)
        return -1;
    for (size_t i = rings->ends.count; i-- > 0;) {
        const size_t outer = regions->places[i].parent;
        if (regions->places[i].area >= 0 || outer == SIZE_MAX || regions->places[outer].area < 0)
            continue;
        regions->next[i] = regions->next[outer];
        regions->next[outer] = i + 1;
    }
    return 0;
}

int lam_regions_get(const lam_regions *regions, size_t outer, lam_rings *region, lam_error *err)
{
    lam_rings_clear(region);
    for (size_t link = outer + 1; link; link = regions->next[link - 1])
        if (lam_rings_add(region, lam_ring(regions->rings, link - 1), err) < 0)
            return -1;
    return 0;
}

void lam_regions_free(lam_regions *regions)
{
    free(regions->places);
    free(regions->next);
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
