/* Rings are split into monotone chains, which go only one way in X and one in Y. Such a chain
 * cannot meet itself, and any part of it lies in the box of its ends; so two are compared by
 * halving. A sweep along X finds the pairs to compare, or a BVH where many chains share a range of
 * X. For c chains that takes O(n + c log c) time, and a step for each pair whose boxes meet. */
#include "geom/ring_intersections.h"

#include "geom/polyline.h"
#include "geom/rectangle_index.h"
#include "geom/windings.h"

/* A search of a BVH costs about as much as trying so many chains in turn. */
enum { SEARCH_COST = 512 };
/* And building it, about so many for each chain. */
enum { BUILD_COST = 64 };
/* A ring with more points than this, and more rings in its box, has its edges indexed. */
enum { MANY = 128 };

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
    return (a.min.x <= b.max.x) & (b.min.x <= a.max.x) & (a.min.y <= b.max.y) &
           (b.min.y <= a.max.y);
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

typedef struct {
    chain_list list;
    lam_rectangle_index index; /* Of the chains; its tree is built once it is needed. */
    lam_rectangle_ids near;
    size_t wasted; /* Steps of the sweep that the tree would have saved. */
} sweep;

static int list_boxes(sweep *self, lam_error *err)
{
    if (LAM_RESERVE(&self->index.rectangles, self->list.count, err) < 0)
        return -1;
    for (size_t i = 0; i < self->list.count; i++)
        self->index.rectangles.at[self->index.rectangles.count++] = box_of(&self->list.at[i]);
    return 0;
}

static int compare_with_later(sweep *self, size_t own, lam_ring_intersections *found,
                              lam_error *err)
{
    const chain *chains = self->list.at;
    const lam_rectangle *boxes = self->index.rectangles.at, box = boxes[own];
    const size_t count = self->list.count;
    const bool is_long = own + SEARCH_COST < count && boxes[own + SEARCH_COST].min.x <= box.max.x;
    if (!is_long || self->wasted < BUILD_COST * count) {
        size_t k = own + 1;
        for (; k < count && boxes[k].min.x <= box.max.x; k++)
            if (boxes_meet(box, boxes[k]))
                compare_chains(chains[own], chains[k], found);
        self->wasted += is_long ? k - own - SEARCH_COST : 0;
        return 0;
    }
    if (self->index.tree.nodes.count == 0 && lam_rectangle_index_build(&self->index, err) < 0)
        return -1;
    if (lam_rectangle_index_find(&self->index, box, 0, &self->near, err) < 0)
        return -1;
    for (size_t k = 0; k < self->near.count; k++)
        if (self->near.at[k] > own)
            compare_chains(chains[own], chains[self->near.at[k]], found);
    return 0;
}

int lam_rings_find_intersections(const lam_rings *rings, bool first_only,
                                 lam_ring_intersections *found, lam_error *err)
{
    *found = (lam_ring_intersections){0};
    sweep self = {0};
    int result = 0;
    for (size_t i = 0; i < rings->ends.count && result == 0; i++)
        result = split_ring(&self.list, lam_ring(rings, i), err);
    if (self.list.count > 0)
        qsort(self.list.at, self.list.count, sizeof *self.list.at, by_low_end);
    if (result == 0)
        result = list_boxes(&self, err);
    for (size_t i = 0; i < self.list.count && result == 0; i++) {
        if (first_only && found->crossings + found->touches > 0)
            break;
        result = compare_with_later(&self, i, found, err);
    }
    free(self.list.at);
    free(self.near.at);
    lam_rectangle_index_free(&self.index);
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
    const lam_rings *rings;
    lam_ring_place *places;
    lam_rectangle_index index;
    lam_rectangle_ids inner; /* The rings that may lie in the one at hand. */
    lam_points samples;      /* A point of each. */
    lam_weighted_edges edges;
} nesting;

static int list_inner(nesting *self, size_t outer, lam_error *err)
{
    const lam_ring_place *own = &self->places[outer];
    if (lam_rectangle_index_find(&self->index, own->bounds, 0, &self->inner, err) < 0)
        return -1;
    size_t kept = 0;
    self->samples.count = 0;
    for (size_t i = 0; i < self->inner.count; i++) {
        const uint32_t ring = self->inner.at[i];
        const lam_ring_place *other = &self->places[ring];
        if (ring == outer || !contains(own->bounds, other->bounds) ||
            fabs(own->area) < fabs(other->area))
            continue;
        self->inner.at[kept++] = ring;
        if (LAM_PUSH(&self->samples, point_on(lam_ring(self->rings, ring)), err) < 0)
            return -1;
    }
    self->inner.count = kept;
    return 0;
}

static void note_winding(lam_ring_place *places, size_t inner, size_t outer, int winding)
{
    lam_ring_place *own = &places[inner];
    own->around += winding;
    if (winding &&
        (own->parent == SIZE_MAX || fabs(places[outer].area) < fabs(places[own->parent].area)))
        own->parent = outer;
}

static int enclose(nesting *self, size_t outer, lam_error *err)
{
    if (list_inner(self, outer, err) < 0)
        return -1;
    const lam_polyline ring = lam_ring(self->rings, outer);
    int *windings = NULL;
    if (LAM_MIN(ring.count, self->inner.count) > MANY) {
        self->edges.count = 0;
        if (lam_weighted_edges_add_ring(&self->edges, ring, err) < 0)
            return -1;
        windings = lam_windings(&self->edges, lam_polyline_of(&self->samples), err);
        if (!windings)
            return -1;
    }
    for (size_t i = 0; i < self->inner.count; i++)
        note_winding(self->places, self->inner.at[i], outer,
                     windings ? windings[i] : lam_ring_winding(ring, self->samples.at[i]));
    free(windings);
    return 0;
}

static void link_children(lam_ring_place *places, size_t count)
{
    for (size_t i = count; i-- > 0;) {
        if (places[i].parent == SIZE_MAX)
            continue;
        places[i].next_sibling = places[places[i].parent].first_child;
        places[places[i].parent].first_child = i;
    }
}

/* Each ring is tried around those within its box, which a BVH finds. */
lam_ring_place *lam_rings_nest(const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->ends.count;
    nesting self = {.rings = rings, .places = lam_alloc(count, sizeof *self.places, err)};
    int result = self.places ? 0 : -1;
    for (size_t i = 0; i < count && result == 0; i++) {
        self.places[i] = (lam_ring_place){.area = lam_ring_area(lam_ring(rings, i)),
                                          .parent = SIZE_MAX,
                                          .first_child = SIZE_MAX,
                                          .next_sibling = SIZE_MAX,
                                          .bounds = lam_polyline_bounds(lam_ring(rings, i))};
        result = LAM_PUSH(&self.index.rectangles, self.places[i].bounds, err);
    }
    if (result == 0)
        result = lam_rectangle_index_build(&self.index, err);
    for (size_t i = 0; i < count && result == 0; i++)
        result = enclose(&self, i, err);
    lam_rectangle_index_free(&self.index);
    free(self.inner.at);
    free(self.samples.at);
    free(self.edges.at);
    if (result < 0) {
        free(self.places);
        return NULL;
    }
    link_children(self.places, count);
    return self.places;
}
