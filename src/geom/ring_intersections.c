/* Rings are cut into stretches that go only one way in X and one in Y. Such a stretch cannot meet
 * itself, and any part of it lies in the box of its ends; so two are compared by halving. */
#include "geom/ring_intersections.h"

/* Edges `first` to `end` - 1 of a ring. Edge i runs from point i to the next. */
typedef struct {
    lam_polyline ring;
    size_t first, end;
    double low; /* In X. */
} stretch;

typedef LAM_ARRAY(stretch) stretch_list;

static lam_point point_of(lam_polyline ring, size_t index)
{
    return ring.at[index == ring.count ? 0 : index];
}

static lam_rectangle box_of(const stretch *part)
{
    const lam_point a = part->ring.at[part->first], b = point_of(part->ring, part->end);
    return (lam_rectangle){{LAM_MIN(a.x, b.x), LAM_MIN(a.y, b.y)},
                           {LAM_MAX(a.x, b.x), LAM_MAX(a.y, b.y)}};
}

static bool boxes_meet(lam_rectangle a, lam_rectangle b)
{
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

static int cut_ring(stretch_list *list, lam_polyline ring, lam_error *err)
{
    stretch part = {.ring = ring};
    unsigned ways = 0; /* A bit for each of +X, -X, +Y and -Y. */
    for (size_t i = 0; i <= ring.count; i++) {
        unsigned way = 15;
        if (i < ring.count) {
            const lam_point a = ring.at[i], b = point_of(ring, i + 1);
            way = (b.x > a.x) | (b.x < a.x) << 1U | (b.y > a.y) << 2U | (unsigned)(b.y < a.y) << 3U;
        }
        ways |= way;
        if (!(ways & ways >> 1 & 5))
            continue;
        part.end = i;
        part.low = box_of(&part).min.x;
        if (LAM_PUSH(list, part, err) < 0)
            return -1;
        part.first = i;
        ways = way;
    }
    return 0;
}

static int side_of(lam_point a, lam_point b, lam_point p)
{
    const double turn = lam_orient2d_fast(a, b, p);
    return (turn > 0) - (turn < 0);
}

/* Their boxes meet. */
static void compare_edges(const stretch *p, const stretch *q, lam_ring_intersections *tangles)
{
    const lam_point a = p->ring.at[p->first], b = point_of(p->ring, p->end);
    const lam_point c = q->ring.at[q->first], d = point_of(q->ring, q->end);
    const int c_side = side_of(a, b, c), d_side = side_of(a, b, d);
    const int a_side = side_of(c, d, a), b_side = side_of(c, d, b);
    if (c_side * d_side > 0 || a_side * b_side > 0)
        return;
    const size_t count = p->ring.count;
    const bool neighbours =
        p->ring.at == q->ring.at && (p->end % count == q->first || q->end % count == p->first);
    if (neighbours &&
        (c_side || d_side || lam_point_dot(lam_point_sub(b, a), lam_point_sub(d, c)) > 0))
        return;
    if (c_side * d_side < 0 && a_side * b_side < 0) {
        const double share =
            lam_orient2d_fast(c, d, a) / (lam_orient2d_fast(c, d, a) - lam_orient2d_fast(c, d, b));
        if (tangles->crossings++ == 0)
            tangles->at = lam_point_add(a, lam_point_scale(lam_point_sub(b, a), share));
    } else if (tangles->touches++ + tangles->crossings == 0) {
        tangles->at = !a_side ? a : !b_side ? b : !c_side ? c : d;
    }
}

static void compare_stretches(stretch p, stretch q, lam_ring_intersections *tangles)
{
    stretch pending[2 * 64][2]; /* Each halving leaves one pair waiting. */
    size_t waiting = 0;
    for (;;) {
        const bool meet = boxes_meet(box_of(&p), box_of(&q));
        if (meet && p.end - p.first + q.end - q.first > 2) {
            const bool halve_p = p.end - p.first >= q.end - q.first;
            stretch *longer = halve_p ? &p : &q;
            pending[waiting][0] = p;
            pending[waiting][1] = q;
            longer->end = pending[waiting++][!halve_p].first = (longer->first + longer->end) / 2;
            continue;
        }
        if (meet)
            compare_edges(&p, &q, tangles);
        if (waiting-- == 0)
            return;
        p = pending[waiting][0];
        q = pending[waiting][1];
    }
}

static int by_low_end(const void *a, const void *b)
{
    const stretch *p = a, *q = b;
    const ptrdiff_t later = (p->ring.at + p->first) - (q->ring.at + q->first);
    return p->low != q->low ? (p->low > q->low) - (p->low < q->low) : (later > 0) - (later < 0);
}

int lam_rings_find_intersections(const lam_rings *rings, bool first_only,
                                 lam_ring_intersections *tangles, lam_error *err)
{
    *tangles = (lam_ring_intersections){0};
    stretch_list list = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++)
        result = cut_ring(&list, lam_ring(rings, i), err);
    if (list.count > 0)
        qsort(list.at, list.count, sizeof *list.at, by_low_end);
    for (size_t i = 0; i < list.count && !(first_only && tangles->crossings + tangles->touches);
         i++) {
        const lam_rectangle box = box_of(&list.at[i]);
        for (size_t k = i + 1; k < list.count && list.at[k].low <= box.max.x; k++)
            if (boxes_meet(box, box_of(&list.at[k])))
                compare_stretches(list.at[i], list.at[k], tangles);
    }
    free(list.at);
    return result;
}

static bool holds(lam_rectangle outer, lam_rectangle inner)
{
    return outer.min.x <= inner.min.x && outer.min.y <= inner.min.y && inner.max.x <= outer.max.x &&
           inner.max.y <= outer.max.y;
}

/* Rings may touch at corners, but hardly in the middle of a longest edge. */
static lam_point point_on(lam_polyline ring)
{
    lam_point middle = ring.at[0];
    double longest = 0;
    for (size_t i = 0; i < LAM_MIN(ring.count, 16); i++) {
        const lam_point edge = lam_point_sub(point_of(ring, i + 1), ring.at[i]);
        if (lam_point_dot(edge, edge) > longest) {
            longest = lam_point_dot(edge, edge);
            middle = lam_point_add(ring.at[i], lam_point_scale(edge, 0.4871));
        }
    }
    return middle;
}

typedef struct {
    double left;
    size_t ring;
} entry;

static int by_left_side(const void *a, const void *b)
{
    const entry *p = a, *q = b;
    if (p->left != q->left)
        return p->left < q->left ? -1 : 1;
    return (p->ring > q->ring) - (p->ring < q->ring);
}

static void try_around(const lam_rings *rings, lam_ring_place *places, size_t ring, size_t other)
{
    lam_ring_place *own = &places[ring];
    if (!holds(places[other].bounds, own->bounds) || fabs(places[other].area) < fabs(own->area))
        return;
    const int winding = lam_ring_winding(lam_ring(rings, other), point_on(lam_ring(rings, ring)));
    own->around += winding;
    if (winding &&
        (own->parent == SIZE_MAX || fabs(places[other].area) < fabs(places[own->parent].area)))
        own->parent = other;
}

/* A sweep from left to right. The rings that are still open gather at the start of `order`. */
lam_ring_place *lam_rings_nest(const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->ends.count;
    entry *order = lam_alloc_raw(count, sizeof *order, err);
    lam_ring_place *places = order ? lam_alloc(count, sizeof *places, err) : NULL;
    for (size_t i = 0; places && i < count; i++) {
        places[i] = (lam_ring_place){lam_ring_area(lam_ring(rings, i)), 0, SIZE_MAX,
                                     lam_polyline_bounds(lam_ring(rings, i))};
        order[i] = (entry){places[i].bounds.min.x, i};
    }
    if (places)
        qsort(order, count, sizeof *order, by_left_side);
    for (size_t i = 0, open = 0; places && i < count; i++) {
        const entry next = order[i];

        size_t kept = 0;
        for (size_t k = 0; k < open; k++) {
            try_around(rings, places, next.ring, order[k].ring);
            if (order[k].left == next.left)
                try_around(rings, places, order[k].ring, next.ring);
            if (places[order[k].ring].bounds.max.x > next.left)
                order[kept++] = order[k];
        }
        order[kept] = next;
        open = kept + 1;
    }
    free(order);
    return places;
}
