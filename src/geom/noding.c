/* Iterated noding with exact predicates. A BVH gives the pairs of edges that may meet, and they are
 * split at the nearest floats. That bends them, so the pieces are searched again, until none meet.
 * Bundles of almost parallel edges may not settle; they get snap rounding (John Hobby, "Practical
 * segment intersection with finite precision output"). A round takes O((n + k) log n) time, for n
 * edges and k pairs whose boxes meet; two rounds are usual. */
#include "geom/noding.h"

#include "base/hash.h"
#include "geom/bvh.h"
#include "geom/predicates.h"

enum { ROUNDS_TO_SETTLE = 6, CHAIN_EDGES = 8 };

/* Edges `first` to `end` - 1, each of which starts where the last ends. */
typedef struct {
    uint32_t first, end;
    lam_float_box box;
} chain;

typedef struct {
    uint32_t edge;
    double along;
    lam_point at;
} split;

typedef struct {
    lam_weighted_edges *edges;
    lam_weighted_edges pieces;
    LAM_ARRAY(split) splits;
    LAM_ARRAY(uint32_t) slots;
    LAM_ARRAY(lam_float_box) boxes; /* Of the edges. */
    LAM_ARRAY(chain) chains;
    lam_bvh tree; /* Of the chains. */
    lam_error *err;
} noder;

/* To a multiple of the pitch, or to floats if that is 0. */
static lam_point rounded(lam_point p, double pitch)
{
    if (pitch > 0)
        return (lam_point){floor(p.x / pitch + 0.5) * pitch, floor(p.y / pitch + 0.5) * pitch};
    return (lam_point){lam_nearest_float(p.x), lam_nearest_float(p.y)};
}

static void round_ends(lam_weighted_edges *edges, double pitch)
{
    for (size_t i = 0; i < edges->count; i++) {
        edges->at[i].from = rounded(edges->at[i].from, pitch);
        edges->at[i].to = rounded(edges->at[i].to, pitch);
    }
}

/* Through an open-addressed table, in which a slot holds an edge's number plus 1. */
static int merge_duplicates(noder *self)
{
    size_t size = 16;
    while (size < 2 * self->edges->count)
        size *= 2;
    if (LAM_RESERVE(&self->slots, size, self->err) < 0)
        return -1;
    memset(self->slots.at, 0, size * sizeof *self->slots.at);
    lam_weighted_edge *edges = self->edges->at;
    for (uint32_t i = 0; i < self->edges->count; i++) {
        lam_weighted_edge *own = &edges[i];
        const uint64_t from = lam_point_key(own->from), to = lam_point_key(own->to);
        for (size_t slot = lam_hash(LAM_MIN(from, to), LAM_MAX(from, to));; slot++) {
            uint32_t *held = &self->slots.at[slot & (size - 1)];
            if (*held == 0) {
                *held = i + 1;
                break;
            }
            lam_weighted_edge *other = &edges[*held - 1];
            const uint64_t start = lam_point_key(other->from), end = lam_point_key(other->to);
            if ((start == from && end == to) || (start == to && end == from)) {
                other->weight += start == from ? own->weight : -own->weight;
                own->weight = 0;
                break;
            }
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < self->edges->count; i++)
        if (edges[i].weight != 0 && !lam_point_equal(edges[i].from, edges[i].to))
            edges[kept++] = edges[i];
    self->edges->count = kept;
    return 0;
}

static int add_split(noder *self, uint32_t id, lam_point at)
{
    const lam_weighted_edge *edge = &self->edges->at[id];
    if (lam_point_equal(at, edge->from) || lam_point_equal(at, edge->to))
        return 0;
    const double along =
        lam_point_dot(lam_point_sub(at, edge->from), lam_point_sub(edge->to, edge->from));
    return LAM_PUSH(&self->splits, ((split){.edge = id, .along = along, .at = at}), self->err);
}

static lam_point clamped(lam_point p, const lam_float_box *box)
{
    p = (lam_point){LAM_MAX(p.x, (double)box->min[0]), LAM_MAX(p.y, (double)box->min[1])};
    return (lam_point){LAM_MIN(p.x, (double)box->max[0]), LAM_MIN(p.y, (double)box->max[1])};
}

/* The point is on the edge's line. */
static int split_if_within(noder *self, uint32_t id, lam_point p)
{
    return lam_point_equal(clamped(p, &self->boxes.at[id]), p) ? add_split(self, id, p) : 0;
}

static int split_at_crossing(noder *self, uint32_t i, uint32_t k)
{
    const lam_weighted_edge *p = &self->edges->at[i], *q = &self->edges->at[k];
    const double before = fabs(lam_orient2d_fast(q->from, q->to, p->from));
    const double after = fabs(lam_orient2d_fast(q->from, q->to, p->to));
    lam_point at = lam_point_lerp(p->from, p->to, before > 0 ? before / (before + after) : 0);
    at = clamped(clamped(at, &self->boxes.at[i]), &self->boxes.at[k]);
    return add_split(self, i, at) < 0 ? -1 : add_split(self, k, at);
}

static inline int turn_to(const lam_weighted_edge *edge, lam_point p)
{
    return lam_point_equal(p, edge->to) ? 0 : lam_point_turn(edge->from, edge->to, p);
}

static int compare_edges(noder *self, uint32_t i, uint32_t k)
{
    const lam_weighted_edge *p = &self->edges->at[i], *q = &self->edges->at[k];
    const int q_from = turn_to(p, q->from), q_to = turn_to(p, q->to);
    if (q_from * q_to > 0)
        return 0;
    /* Edges with an end in common meet elsewhere only if they are in line. */
    const bool follow = lam_point_equal(p->to, q->from) || lam_point_equal(q->to, p->from);
    if (follow && q_from != q_to)
        return 0;
    const int p_from = turn_to(q, p->from), p_to = turn_to(q, p->to);
    if (p_from * p_to > 0)
        return 0;
    if (q_from * q_to < 0 && p_from * p_to < 0)
        return split_at_crossing(self, i, k);
    if (q_from == 0 && split_if_within(self, i, q->from) < 0)
        return -1;
    if (q_to == 0 && split_if_within(self, i, q->to) < 0)
        return -1;
    if (p_from == 0 && split_if_within(self, k, p->from) < 0)
        return -1;
    return p_to == 0 ? split_if_within(self, k, p->to) : 0;
}

static int compare_chains(noder *self, const chain *a, const chain *b)
{
    const lam_float_box *boxes = self->boxes.at;
    for (uint32_t i = a->first; i < a->end; i++) {
        if (!lam_float_boxes_meet(&boxes[i], &b->box))
            continue;
        for (uint32_t k = a == b ? i + 1 : b->first; k < b->end; k++)
            if (lam_float_boxes_meet(&boxes[i], &boxes[k]) && compare_edges(self, i, k) < 0)
                return -1;
    }
    return 0;
}

static int compare_leaves(noder *self, const lam_bvh_node *a, const lam_bvh_node *b)
{
    const lam_bvh_item *items = self->tree.items.at;
    for (uint32_t i = a->first; i < a->end; i++) {
        const chain *own = &self->chains.at[items[i].id];
        for (uint32_t k = a == b ? i : b->first; k < b->end; k++) {
            const chain *other = &self->chains.at[items[k].id];
            if (lam_float_boxes_meet(&own->box, &other->box) &&
                compare_chains(self, own, other) < 0)
                return -1;
        }
    }
    return 0;
}

/* Compares each edge under one node with each under the other, which may be the same. */
static int compare_nodes(noder *self, const lam_bvh_node *a, const lam_bvh_node *b)
{
    if (!lam_float_boxes_meet(&a->box, &b->box))
        return 0;
    if (!a->second && !b->second)
        return compare_leaves(self, a, b);
    if (a->end - a->first < b->end - b->first)
        return compare_nodes(self, b, a);
    const lam_bvh_node *first = a + 1, *second = &self->tree.nodes.at[a->second];
    if (a != b)
        return compare_nodes(self, first, b) < 0 ? -1 : compare_nodes(self, second, b);
    if (compare_nodes(self, first, first) < 0 || compare_nodes(self, second, second) < 0)
        return -1;
    return compare_nodes(self, first, second);
}

static lam_float_box box_of_chain(const void *chains, uint32_t id)
{
    return ((const chain *)chains)[id].box;
}

static int list_chains(noder *self)
{
    const lam_weighted_edge *edges = self->edges->at;
    self->chains.count = 0;
    for (uint32_t i = 0; i < self->edges->count;) {
        chain own = {.first = i, .box = self->boxes.at[i]};
        const size_t limit = LAM_MIN(self->edges->count, i + CHAIN_EDGES);
        for (i++; i < limit && lam_point_equal(edges[i - 1].to, edges[i].from); i++)
            own.box = lam_float_box_union(own.box, self->boxes.at[i]);
        own.end = i;
        if (LAM_PUSH(&self->chains, own, self->err) < 0)
            return -1;
    }
    return 0;
}

static int find_splits(noder *self)
{
    const size_t count = self->edges->count;
    self->splits.count = 0;
    if (count == 0)
        return 0;
    if (LAM_RESERVE(&self->boxes, count, self->err) < 0)
        return -1;
    for (size_t i = 0; i < count; i++) {
        const lam_point a = self->edges->at[i].from, b = self->edges->at[i].to;
        self->boxes.at[i] =
            (lam_float_box){.min = {(float)LAM_MIN(a.x, b.x), (float)LAM_MIN(a.y, b.y)},
                            .max = {(float)LAM_MAX(a.x, b.x), (float)LAM_MAX(a.y, b.y)}};
    }
    if (list_chains(self) < 0)
        return -1;
    if (lam_bvh_build_all(&self->tree, self->chains.count, box_of_chain, self->chains.at,
                          self->err) < 0)
        return -1;
    return compare_nodes(self, self->tree.nodes.at, self->tree.nodes.at);
}

static int by_place(const void *a, const void *b)
{
    const split *p = a, *q = b;
    if (p->edge != q->edge)
        return p->edge < q->edge ? -1 : 1;
    if (p->along != q->along)
        return p->along < q->along ? -1 : 1;
    const uint64_t own = lam_point_key(p->at), other = lam_point_key(q->at);
    return (own > other) - (own < other);
}

static int apply_splits(noder *self)
{
    const split *splits = self->splits.at;
    if (self->splits.count == 0)
        return 0;
    qsort(self->splits.at, self->splits.count, sizeof *splits, by_place);
    lam_weighted_edges *pieces = &self->pieces;
    if (LAM_RESERVE(pieces, self->edges->count + self->splits.count, self->err) < 0)
        return -1;
    pieces->count = 0;
    for (size_t i = 0, next = 0; i < self->edges->count; i++) {
        lam_weighted_edge rest = self->edges->at[i];
        for (; next < self->splits.count && splits[next].edge == i; next++) {
            const lam_point at = rounded(splits[next].at, 0);
            pieces->at[pieces->count++] =
                (lam_weighted_edge){.from = rest.from, .to = at, .weight = rest.weight};
            rest.from = at;
        }
        pieces->at[pieces->count++] = rest;
    }
    const lam_weighted_edges whole = *self->edges;
    *self->edges = *pieces;
    *pieces = whole;
    return 0;
}

/* A square of the grid with an end or a crossing in it. It includes its two lower sides. */
typedef struct {
    noder *owner;
    lam_point centre;
    double pitch;
} hot_pixel;

static int route_edge(const hot_pixel *pixel, uint32_t id)
{
    noder *self = pixel->owner;
    const lam_weighted_edge *edge = &self->edges->at[id];
    if (!lam_point_equal(clamped(pixel->centre, &self->boxes.at[id]), pixel->centre))
        return 0;
    /* All are whole multiples of half the pitch, and small enough to be exact. */
    const lam_point way = lam_point_sub(edge->to, edge->from);
    const double reach = (fabs(way.x) + fabs(way.y)) * pixel->pitch / 2;
    const double offset = lam_orient2d_fast(edge->from, edge->to, pixel->centre);
    if (fabs(offset) > reach)
        return 0;
    /* Of the corners, only the lowest on both axes belongs to the pixel. */
    if (fabs(offset) == reach && !(way.x * way.y < 0 && offset * way.x > 0))
        return 0;
    return add_split(self, id, pixel->centre);
}

static int route_chain(void *context, uint32_t id)
{
    const hot_pixel *pixel = context;
    const chain *own = &pixel->owner->chains.at[id];
    for (uint32_t i = own->first; i < own->end; i++)
        if (route_edge(pixel, i) < 0)
            return -1;
    return 0;
}

static int by_key(const void *a, const void *b)
{
    const uint64_t p = lam_point_key(*(const lam_point *)a),
                   q = lam_point_key(*(const lam_point *)b);
    return (p > q) - (p < q);
}

/* Puts all ends on a grid, and leads each edge through the centres of the hot pixels on its way. */
static int snap_round(noder *self, double pitch)
{
    round_ends(self->edges, pitch);
    if (merge_duplicates(self) < 0 || find_splits(self) < 0)
        return -1;
    const size_t count = self->splits.count + 2 * self->edges->count;
    lam_point *centres = lam_alloc(count, sizeof *centres, self->err), *next = centres;
    if (!centres)
        return -1;
    for (size_t i = 0; i < self->splits.count; i++)
        *next++ = rounded(self->splits.at[i].at, pitch);
    for (size_t i = 0; i < self->edges->count; i++) {
        *next++ = self->edges->at[i].from;
        *next++ = self->edges->at[i].to;
    }
    qsort(centres, count, sizeof *centres, by_key);
    self->splits.count = 0;
    int result = 0;
    for (size_t i = 0; i < count && result == 0; i++) {
        if (i > 0 && lam_point_equal(centres[i - 1], centres[i]))
            continue;
        hot_pixel pixel = {.owner = self, .centre = centres[i], .pitch = pitch};
        const lam_float_box box = lam_float_box_around_points(&centres[i], 1);
        result = lam_bvh_overlap(&self->tree, &box, route_chain, &pixel);
    }
    free(centres);
    return result < 0 ? -1 : apply_splits(self);
}

/* The finest grid of which every point among the edges is a float. */
static double finest_pitch(const lam_weighted_edges *edges)
{
    double reach = 0x1p-100;
    for (const lam_weighted_edge *edge = edges->at; edge < edges->at + edges->count; edge++) {
        reach = fmax(reach, fmax(fabs(edge->from.x), fabs(edge->from.y)));
        reach = fmax(reach, fmax(fabs(edge->to.x), fabs(edge->to.y)));
    }
    int exponent;
    frexp(reach, &exponent);
    return ldexp(1, exponent - 24);
}

/* Gives 1 if the edges have settled, 0 if they are unlikely to, or -1. */
static int split_repeatedly(noder *self)
{
    size_t before = SIZE_MAX;
    for (int round = 1;; round++) {
        if (merge_duplicates(self) < 0 || find_splits(self) < 0)
            return -1;
        if (self->splits.count == 0)
            return 1;
        if (round == ROUNDS_TO_SETTLE || self->splits.count > before)
            return 0;
        before = self->splits.count;
        if (apply_splits(self) < 0)
            return -1;
    }
}

/* One snap rounding is enough, unless a crossing was misplaced by the error of doubles. Each
 * further one doubles the pitch, so they come to an end. */
static int settle(noder *self)
{
    round_ends(self->edges, 0);
    for (int snaps = 0;; snaps++) {
        const int settled = split_repeatedly(self);
        if (settled != 0)
            return settled < 0 ? -1 : 0;
        if (snap_round(self, ldexp(finest_pitch(self->edges), snaps)) < 0)
            return -1;
    }
}

int lam_node_edges(lam_weighted_edges *edges, lam_error *err)
{
    noder self = {.edges = edges, .err = err};
    const int result = settle(&self);
    free(self.pieces.at);
    free(self.splits.at);
    free(self.slots.at);
    free(self.boxes.at);
    free(self.chains.at);
    lam_bvh_free(&self.tree);
    return result;
}
