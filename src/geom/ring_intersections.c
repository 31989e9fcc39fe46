/* Rings are split into monotone chains, which go only one way in X and one in Y. Such a chain
 * cannot meet itself, and any part of it lies in the box of its ends; so two are compared by
 * halving. A sweep along X finds the pairs to compare. For c chains that takes O(n + c log c) time,
 * and a step for each pair whose ranges of X overlap. */
#include "geom/ring_intersections.h"

/* Edges `first` to `end` - 1 of a ring. Edge i runs from point i to the next. */
typedef struct {
    lam_polyline ring;
    size_t first, end;
    double low; /* In X. */
} chain;

typedef LAM_ARRAY(chain) chain_list;

static lam_point point_of(lam_polyline ring, size_t index)
{
    return ring.at[index == ring.count ? 0 : index];
}

static lam_rectangle box_of(const chain *part)
{
    const lam_point a = part->ring.at[part->first], b = point_of(part->ring, part->end);
    return (lam_rectangle){{LAM_MIN(a.x, b.x), LAM_MIN(a.y, b.y)},
                           {LAM_MAX(a.x, b.x), LAM_MAX(a.y, b.y)}};
}

static bool boxes_meet(lam_rectangle a, lam_rectangle b)
{
    return a.min.x <= b.max.x && b.min.x <= a.max.x && a.min.y <= b.max.y && b.min.y <= a.max.y;
}

static int split_ring(chain_list *list, lam_polyline ring, lam_error *err)
{
    chain part = {.ring = ring};
    unsigned directions = 0; /* A bit for each of +X, -X, +Y and -Y. */
    for (size_t i = 0; i <= ring.count; i++) {
        unsigned direction = 15; /* The end of the ring ends a chain. */
        if (i < ring.count) {
            const lam_point a = ring.at[i], b = point_of(ring, i + 1);
            direction =
                (b.x > a.x) | (b.x < a.x) << 1U | (b.y > a.y) << 2U | (unsigned)(b.y < a.y) << 3U;
        }
        directions |= direction;
        if (!(directions & directions >> 1 & 5)) /* No two are opposite. */
            continue;
        part.end = i;
        part.low = box_of(&part).min.x;
        if (LAM_PUSH(list, part, err) < 0)
            return -1;
        part.first = i;
        directions = direction;
    }
    return 0;
}

static int side_of(lam_point a, lam_point b, lam_point p)
{
    const double turn = lam_orient2d_fast(a, b, p);
    return (turn > 0) - (turn < 0);
}

/* Their boxes meet. */
static void compare_edges(const chain *p, const chain *q, lam_ring_intersections *found)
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
    /* Neighbours share a corner, and count only if one doubles back along the other. */
    if (neighbours &&
        (c_side || d_side || lam_point_dot(lam_point_sub(b, a), lam_point_sub(d, c)) > 0))
        return;
    if (c_side * d_side < 0 && a_side * b_side < 0) {
        const double t =
            lam_orient2d_fast(c, d, a) / (lam_orient2d_fast(c, d, a) - lam_orient2d_fast(c, d, b));
        if (found->crossings++ == 0)
            found->at = lam_point_lerp(a, b, t);
        return;
    }
    if (found->touches++ + found->crossings > 0)
        return;
    if (!a_side)
        found->at = a;
    else if (!b_side)
        found->at = b;
    else
        found->at = c_side ? d : c;
}

static void compare_chains(chain p, chain q, lam_ring_intersections *found)
{
    chain pending[2 * 64][2]; /* Each halving leaves one pair waiting. */
    size_t waiting = 0;
    for (;;) {
        const bool meet = boxes_meet(box_of(&p), box_of(&q));
        if (meet && p.end - p.first + q.end - q.first > 2) {
            const bool halve_p = p.end - p.first >= q.end - q.first;
            chain *longer = halve_p ? &p : &q;
            pending[waiting][0] = p;
            pending[waiting][1] = q;
            longer->end = (longer->first + longer->end) / 2;
            pending[waiting++][!halve_p].first = longer->end;
            continue;
        }
        if (meet)
            compare_edges(&p, &q, found);
        if (waiting-- == 0)
            return;
        p = pending[waiting][0];
        q = pending[waiting][1];
    }
}

static int by_low_end(const void *a, const void *b)
{
    const chain *p = a, *q = b;
    const ptrdiff_t later = (p->ring.at + p->first) - (q->ring.at + q->first);
    if (p->low != q->low)
        return (p->low > q->low) - (p->low < q->low);
    return (later > 0) - (later < 0);
}

int lam_rings_find_intersections(const lam_rings *rings, bool first_only,
                                 lam_ring_intersections *found, lam_error *err)
{
    *found = (lam_ring_intersections){0};
    chain_list list = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++)
        result = split_ring(&list, lam_ring(rings, i), err);
    if (list.count > 0)
        qsort(list.at, list.count, sizeof *list.at, by_low_end);
    for (size_t i = 0; i < list.count; i++) {
        if (first_only && found->crossings + found->touches > 0)
            break;
        const lam_rectangle box = box_of(&list.at[i]);
        for (size_t k = i + 1; k < list.count && list.at[k].low <= box.max.x; k++)
            if (boxes_meet(box, box_of(&list.at[k])))
                compare_chains(list.at[i], list.at[k], found);
    }
    free(list.at);
    return result;
}

static bool contains(lam_rectangle outer, lam_rectangle inner)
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
    if (!contains(places[other].bounds, own->bounds) || fabs(places[other].area) < fabs(own->area))
        return;
    const int winding = lam_ring_winding(lam_ring(rings, other), point_on(lam_ring(rings, ring)));
    own->around += winding;
    if (winding &&
        (own->parent == SIZE_MAX || fabs(places[other].area) < fabs(places[own->parent].area)))
        own->parent = other;
}

/* A sweep from left to right. The rings that are still open are kept at the start of `order`. */
lam_ring_place *lam_rings_nest(const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->ends.count;
    entry *order = lam_alloc_raw(count, sizeof *order, err);
    lam_ring_place *places = order ? lam_alloc(count, sizeof *places, err) : NULL;
    for (size_t i = 0; places && i < count; i++) {
        places[i] = (lam_ring_place){.area = lam_ring_area(lam_ring(rings, i)),
                                     .parent = SIZE_MAX,
                                     .bounds = lam_polyline_bounds(lam_ring(rings, i))};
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
