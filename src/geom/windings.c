/* The points are visited in the order of a BVH, which keeps each near the last. A point's winding
 * number is that of the last, plus the edges crossed by a step along X and one along Y. For n edges
 * and m points that are evenly spread, it takes O((n + m) log (n + m)) time. */
#include "geom/windings.h"

#include "geom/bvh.h"
#include "geom/polyline.h"
#include "geom/predicates.h"

/* Up to so many points, it is quicker to try every edge than to build trees. */
enum { FEW_POINTS = 64 };

int lam_weighted_edges_add_ring(lam_weighted_edges *edges, lam_polyline ring, lam_error *err)
{
    if (LAM_RESERVE(edges, edges->count + ring.count, err) < 0)
        return -1;
    for (size_t i = 0; i < ring.count; i++)
        edges->at[edges->count++] =
            (lam_weighted_edge){.from = ring.at[i], .to = lam_polyline_next(ring, i), .weight = 1};
    return 0;
}

/* 1 if the point is on the edge's left, else -1. */
static int side_of(const lam_weighted_edge *edge, lam_point point)
{
    const int turn = lam_point_turn(edge->from, edge->to, point);
    if (turn != 0)
        return turn;
    if (edge->from.y != edge->to.y)
        return edge->from.y > edge->to.y ? 1 : -1;
    return edge->from.x < edge->to.x ? 1 : -1;
}

static bool spans_x(const lam_weighted_edge *edge, double x)
{
    return (edge->from.x <= x) != (edge->to.x <= x);
}

static bool spans_y(const lam_weighted_edge *edge, double y)
{
    return (edge->from.y <= y) != (edge->to.y <= y);
}

static int winding_by_ray(const lam_weighted_edges *edges, lam_point point)
{
    int winding = 0;
    for (const lam_weighted_edge *edge = edges->at; edge < edges->at + edges->count; edge++) {
        if (!spans_y(edge, point.y))
            continue;
        const int rise = edge->from.y < edge->to.y ? 1 : -1;
        if (side_of(edge, point) == rise)
            winding += rise * edge->weight;
    }
    return winding;
}

typedef struct {
    const lam_weighted_edge *edges;
    lam_point ends[2]; /* Of a step along one axis. */
    int winding;
} walk;

static int cross_edge(void *context, uint32_t id)
{
    walk *self = context;
    const lam_weighted_edge *edge = &self->edges[id];
    const lam_point from = self->ends[0], to = self->ends[1];
    if (from.y == to.y ? spans_y(edge, to.y) : spans_x(edge, to.x))
        self->winding += edge->weight * (side_of(edge, to) - side_of(edge, from)) / 2;
    return 0;
}

static void step_to(walk *self, const lam_bvh *tree, lam_point point)
{
    self->ends[0] = self->ends[1];
    self->ends[1] = point;
    const lam_float_box box = lam_float_box_around_points(self->ends, 2);
    lam_bvh_overlap(tree, &box, cross_edge, self);
}

static lam_float_box box_of_edge(const void *edges, uint32_t id)
{
    const lam_weighted_edge *edge = (const lam_weighted_edge *)edges + id;
    return lam_float_box_around_points((lam_point[]){edge->from, edge->to}, 2);
}

static lam_float_box box_of_point(const void *points, uint32_t id)
{
    return lam_float_box_around_points((const lam_point *)points + id, 1);
}

static int walk_through(const lam_weighted_edges *edges, lam_polyline points, int *windings,
                        lam_error *err)
{
    lam_bvh tree = {0}, tour = {0};
    int result = lam_bvh_build_all(&tree, edges->count, box_of_edge, edges->at, err);
    if (result == 0)
        result = lam_bvh_build_all(&tour, points.count, box_of_point, points.at, err);
    walk self = {.edges = edges->at,
                 .ends = {points.at[0], points.at[0]},
                 .winding = winding_by_ray(edges, points.at[0])};
    for (size_t i = 0; i < tour.items.count && result == 0; i++) {
        const uint32_t id = tour.items.at[i].id;
        step_to(&self, &tree, (lam_point){points.at[id].x, self.ends[1].y});
        step_to(&self, &tree, points.at[id]);
        windings[id] = self.winding;
    }
    lam_bvh_free(&tree);
    lam_bvh_free(&tour);
    return result;
}

int *lam_windings(const lam_weighted_edges *edges, lam_polyline points, lam_error *err)
{
    int *windings = lam_alloc(points.count, sizeof *windings, err);
    if (!windings)
        return NULL;
    if (points.count <= FEW_POINTS) {
        for (size_t i = 0; i < points.count; i++)
            windings[i] = winding_by_ray(edges, points.at[i]);
    } else if (walk_through(edges, points, windings, err) < 0) {
        free(windings);
        return NULL;
    }
    return windings;
}
