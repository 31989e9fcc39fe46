/* The edges are noded into a planar graph, with the half-edges that leave each vertex sorted by
 * angle. The winding number is found at one vertex of each connected component, and spreads from
 * there. Half-edges with the inside on just their left are then chained into rings. For n edges
 * and k crossings it takes O((n + k) log n) time. */
#include "geom/overlay.h"

#include <assert.h>
#include <float.h>

#include "base/hash.h"
#include "base/union_find.h"
#include "geom/noding.h"
#include "geom/polyline.h"
#include "geom/predicates.h"

#define NONE UINT32_MAX

/* Edge i has half-edges 2i, which runs its way, and 2i + 1. */
typedef struct {
    uint32_t vertex; /* Which it leaves. */
    uint32_t next;   /* Anticlockwise around that. */
    int left;        /* The winding number there. */
    bool traced;
} half_edge;

typedef struct {
    lam_point at;
    uint32_t first; /* Its half-edge that comes first anticlockwise from +X. */
    uint32_t place; /* In the path that is being traced, or NONE. */
    bool reached;
} vertex;

typedef LAM_ARRAY(uint32_t) index_list;

typedef struct {
    lam_overlay_rule rule;
    lam_weighted_edges edges;
    half_edge *halves;
    LAM_ARRAY(vertex) vertices;
    index_list stack;
} graph;

static lam_point head_of(const graph *self, uint32_t half)
{
    return half & 1 ? self->edges.at[half / 2].from : self->edges.at[half / 2].to;
}

static int weight_of(const graph *self, uint32_t half)
{
    return half & 1 ? -self->edges.at[half / 2].weight : self->edges.at[half / 2].weight;
}

/* Gives each half-edge its vertex, and lists those of a vertex in any order, up to NONE. */
static int find_vertices(graph *self, lam_error *err)
{
    size_t size = 16;
    while (size < 3 * self->edges.count)
        size *= 2;
    /* Closed loops have no more vertices than edges. */
    if (LAM_RESERVE(&self->vertices, self->edges.count, err) < 0)
        return -1;
    uint32_t *slots = lam_alloc(size, sizeof *slots, err); /* A vertex's number plus 1. */
    if (!slots)
        return -1;
    vertex *vertices = self->vertices.at;
    for (uint32_t half = 0; half < 2 * self->edges.count; half++) {
        const lam_point at = head_of(self, half ^ 1);
        size_t slot = lam_hash(lam_point_key(at), 0) & (size - 1);
        while (slots[slot] && !lam_point_equal(vertices[slots[slot] - 1].at, at))
            slot = (slot + 1) & (size - 1);
        if (!slots[slot]) {
            assert(self->vertices.count < self->edges.count);
            vertices[self->vertices.count++] = (vertex){.at = at, .first = NONE, .place = NONE};
            slots[slot] = (uint32_t)self->vertices.count;
        }
        vertex *own = &vertices[slots[slot] - 1];
        self->halves[half] = (half_edge){.vertex = slots[slot] - 1, .next = own->first};
        own->first = half;
    }
    free(slots);
    return 0;
}

typedef struct {
    lam_point from, to;
    uint32_t half;
} ray;

static bool points_down(const ray *own)
{
    return own->to.y < own->from.y || (own->to.y == own->from.y && own->to.x < own->from.x);
}

static int by_angle(const void *a, const void *b)
{
    const ray *p = a, *q = b;
    if (points_down(p) != points_down(q))
        return points_down(p) ? 1 : -1;
    return lam_point_turn(p->from, q->to, p->to);
}

static int sort_half_edges(graph *self, lam_error *err)
{
    LAM_ARRAY(ray) rays = {0};
    for (size_t i = 0; i < self->vertices.count; i++) {
        vertex *own = &self->vertices.at[i];
        rays.count = 0;
        for (uint32_t half = own->first; half != NONE; half = self->halves[half].next) {
            const ray added = {.from = own->at, .to = head_of(self, half), .half = half};
            if (LAM_PUSH(&rays, added, err) < 0) {
                free(rays.at);
                return -1;
            }
        }
        assert(rays.count >= 2);
        qsort(rays.at, rays.count, sizeof *rays.at, by_angle);
        own->first = rays.at[0].half;
        for (size_t k = 1; k < rays.count; k++)
            self->halves[rays.at[k - 1].half].next = rays.at[k].half;
        self->halves[rays.at[rays.count - 1].half].next = own->first;
    }
    free(rays.at);
    return 0;
}

/* Sets the winding numbers of a connected component, from that on the right of one half-edge. */
static void spread_winding(graph *self, uint32_t start, int right)
{
    half_edge *halves = self->halves;
    halves[start].left = right + weight_of(self, start);
    self->vertices.at[halves[start].vertex].reached = true;
    self->stack.at[self->stack.count++] = start;
    while (self->stack.count > 0) {
        const uint32_t first = self->stack.at[--self->stack.count];
        uint32_t half = first;
        do {
            vertex *head = &self->vertices.at[halves[half ^ 1].vertex];
            if (!head->reached) {
                head->reached = true;
                halves[half ^ 1].left = halves[half].left - weight_of(self, half);
                self->stack.at[self->stack.count++] = half ^ 1;
            }
            const uint32_t next = halves[half].next;
            const int left = halves[half].left + weight_of(self, next);
            assert(next != first || halves[first].left == left);
            halves[next].left = left;
            half = next;
        } while (half != first);
    }
}

/* Lists for each connected component a vertex that is farthest along X. */
static int find_rightmost(const graph *self, index_list *found, lam_error *err)
{
    uint32_t *sets = lam_union_find_new(self->vertices.count, err);
    uint32_t *places = sets ? lam_alloc(self->vertices.count, sizeof *places, err) : NULL;
    int result = places ? LAM_RESERVE(found, self->vertices.count, err) : -1;
    for (size_t i = 0; i < self->edges.count && result == 0; i++)
        lam_union_find_union(sets, self->halves[2 * i].vertex, self->halves[2 * i + 1].vertex);
    for (uint32_t i = 0; i < self->vertices.count && result == 0; i++) {
        const uint32_t root = lam_union_find_root(sets, i);
        if (root == i) {
            places[i] = (uint32_t)found->count;
            found->at[found->count++] = i;
        }
        uint32_t *best = &found->at[places[root]];
        if (self->vertices.at[i].at.x > self->vertices.at[*best].at.x)
            *best = i;
    }
    free(sets);
    free(places);
    return result;
}

static int set_windings(graph *self, lam_error *err)
{
    index_list starts = {0};
    lam_points points = {0};
    int result = find_rightmost(self, &starts, err);
    for (size_t i = 0; i < starts.count && result == 0; i++)
        result = LAM_PUSH(&points, self->vertices.at[starts.at[i]].at, err);
    int *windings = result == 0 ? lam_windings(&self->edges, lam_polyline_of(&points), err) : NULL;
    result = windings ? 0 : -1;
    for (size_t i = 0; i < starts.count && result == 0; i++)
        spread_winding(self, self->vertices.at[starts.at[i]].first,
                       self->rule.outside + windings[i]);
    free(windings);
    free(points.at);
    free(starts.at);
    return result;
}

static bool is_boundary(const graph *self, uint32_t half)
{
    return lam_fill_holds(self->rule.fill, self->halves[half].left) &&
           !lam_fill_holds(self->rule.fill, self->halves[half ^ 1].left);
}

/* Rings are traced backward. The edge that arrives before one that leaves is the first that bounds
 * the inside, anticlockwise from it; so areas that touch at a corner stay apart. */
static uint32_t boundary_before(const graph *self, uint32_t half)
{
    do
        half = self->halves[half].next;
    while (!is_boundary(self, half ^ 1));
    return half ^ 1;
}

/* Makes a ring of the path from a place on, and takes that off the path. */
static int close_loop(graph *self, uint32_t place, lam_rings *rings, lam_error *err)
{
    if (LAM_RESERVE(&rings->points, rings->points.count + self->stack.count - place, err) < 0)
        return -1;
    while (self->stack.count > place) {
        vertex *last = &self->vertices.at[self->stack.at[--self->stack.count]];
        last->place = NONE;
        rings->points.at[rings->points.count++] = last->at;
    }
    return self->rule.straighten ? lam_rings_close_straight(rings, err)
                                 : lam_rings_close(rings, err);
}

/* A boundary that comes to a vertex twice is split there. */
static int trace(graph *self, uint32_t half, lam_rings *rings, lam_error *err)
{
    for (; !self->halves[half].traced; half = boundary_before(self, half)) {
        self->halves[half].traced = true;
        vertex *own = &self->vertices.at[self->halves[half].vertex];
        if (own->place != NONE && close_loop(self, own->place, rings, err) < 0)
            return -1;
        own->place = (uint32_t)self->stack.count;
        self->stack.at[self->stack.count++] = self->halves[half].vertex;
    }
    return close_loop(self, 0, rings, err);
}

static int overlay(graph *self, lam_rings *rings, lam_error *err)
{
    for (size_t i = 0; i < rings->ends.count; i++)
        if (lam_weighted_edges_add_ring(&self->edges, lam_ring(rings, i), err) < 0)
            return -1;
    if (lam_node_edges(&self->edges, err) < 0)
        return -1;
    lam_rings_clear(rings);
    if (self->edges.count == 0)
        return 0;
    self->halves = lam_alloc(2 * self->edges.count, sizeof *self->halves, err);
    if (!self->halves || find_vertices(self, err) < 0)
        return -1;
    if (LAM_RESERVE(&self->stack, self->vertices.count, err) < 0)
        return -1;
    if (sort_half_edges(self, err) < 0 || set_windings(self, err) < 0)
        return -1;
    for (uint32_t half = 0; half < 2 * self->edges.count; half++)
        if (!self->halves[half].traced && is_boundary(self, half) &&
            trace(self, half, rings, err) < 0)
            return -1;
    return 0;
}

int lam_rings_overlay(lam_rings *rings, lam_overlay_rule rule, lam_error *err)
{
    assert(!lam_fill_holds(rule.fill, rule.outside));
    if (lam_rings_max_abs(rings) > (double)FLT_MAX / 2)
        return lam_fail(err, LAM_EDATA, "the outlines are too far from 0,0 to be worked out");
    graph self = {.rule = rule};
    const int result = overlay(&self, rings, err);
    free(self.edges.at);
    free(self.halves);
    free(self.vertices.at);
    free(self.stack.at);
    return result;
}
