#include "audit/prism.h"

#include <stdatomic.h>

#include "base/pool.h"
#include "base/sort.h"

/* Building */

static lam_float_box edge_box(const void *context, uint32_t edge)
{
    const lam_prism *prism = context;
    const lam_point *points = prism->slice->contours.points.at;
    return lam_float_box_around_points((const lam_point[]){points[edge], points[prism->next[edge]]},
                                       2);
}

static int build_prism(lam_prism *prism, lam_error *err)
{
    const lam_rings *rings = &prism->slice->contours;
    prism->box = lam_slice_box(prism->slice);
    prism->circle = lam_circle_around(&rings->points);
    if (!(prism->next = lam_alloc(rings->points.count, sizeof *prism->next, err)))
        return -1;
    for (size_t ring = 0, first = 0; ring < rings->ends.count; first = rings->ends.at[ring++])
        for (size_t i = first; i < rings->ends.at[ring]; i++)
            prism->next[i] = (uint32_t)(i + 1 < rings->ends.at[ring] ? i + 1 : first);
    return lam_bvh_build_all(&prism->edges, rings->points.count, edge_box, prism, err);
}

static int build_some(void *context, lam_chunk piece, lam_error *err)
{
    const lam_prisms *prisms = context;
    for (size_t i = piece.first; i < piece.end; i++)
        if (build_prism(&prisms->at[i], err) < 0)
            return -1;
    return 0;
}

static lam_float_box prism_box(const void *context, uint32_t index)
{
    const lam_prisms *prisms = context;
    return lam_float_box_around(prisms->at[index].box);
}

static int find_earliest(lam_prisms *prisms, lam_error *err)
{
    const lam_bvh *tree = &prisms->tree;
    uint32_t *earliest = prisms->earliest = lam_alloc(tree->nodes.count, sizeof *earliest, err);
    if (!earliest)
        return -1;
    for (size_t n = tree->nodes.count; n-- > 0;) {
        const lam_bvh_node *node = &tree->nodes.at[n];
        earliest[n] = node->second ? LAM_MIN(earliest[n + 1], earliest[node->second]) : UINT32_MAX;
        for (uint32_t i = node->first; !node->second && i < node->end; i++)
            earliest[n] = LAM_MIN(earliest[n], tree->items.at[i].id);
    }
    return 0;
}

int lam_prisms_build(lam_prisms *prisms, const lam_plan *plan, lam_error *err)
{
    if (!(prisms->at = lam_alloc(plan->slices.count, sizeof *prisms->at, err)))
        return -1;
    prisms->count = plan->slices.count;
    for (size_t i = 0; i < prisms->count; i++)
        prisms->at[i].slice = &plan->slices.at[i];
    if (lam_pool_for(prisms->count, 16, build_some, prisms, err) < 0)
        return -1;
    prisms->platform = HUGE_VAL;
    for (uint32_t i = 0; i < prisms->count; i++) {
        prisms->platform = fmin(prisms->platform, prisms->at[i].box.min.z);
        if (prisms->at[i].edges.nodes.count > 0 &&
            lam_bvh_add(&prisms->tree, i, prism_box(prisms, i), err) < 0)
            return -1;
    }
    return lam_bvh_build(&prisms->tree, prism_box, prisms, err) < 0 ? -1
                                                                    : find_earliest(prisms, err);
}

void lam_prisms_free(lam_prisms *prisms)
{
    for (size_t i = 0; i < prisms->count; i++) {
        free(prisms->at[i].next);
        lam_bvh_free(&prisms->at[i].edges);
        lam_tiles_free(prisms->at[i].tiles);
    }
    free(prisms->at);
    free(prisms->earliest);
    lam_bvh_free(&prisms->tree);
}

const lam_tiles *lam_prism_tiles(lam_prism *prism, lam_error *err)
{
    lam_tiles *known = atomic_load(&prism->tiles);
    if (known)
        return known;
    lam_tiles *made = lam_tiles_of_rings(&prism->slice->contours, err);
    if (!made || atomic_compare_exchange_strong(&prism->tiles, &known, made))
        return made;
    lam_tiles_free(made); /* Another thread was quicker, and made the same. */
    return known;
}

/* Distances */

lam_vec lam_prism_bottom(const lam_prism *prism, lam_point p)
{
    const lam_slice *slice = prism->slice;
    return lam_sub(lam_plane_point(&slice->top, p),
                   lam_scale(slice->top.normal, lam_slice_depth(slice, p)));
}

static bool crosses_oddly(const lam_prism *prism, uint32_t index, lam_point p)
{
    const lam_bvh_node *node = &prism->edges.nodes.at[index];
    if (p.y < (double)node->box.min[1] || p.y > (double)node->box.max[1] ||
        p.x > (double)node->box.max[0])
        return false;
    if (node->second)
        return crosses_oddly(prism, index + 1, p) != crosses_oddly(prism, node->second, p);
    const lam_point *points = prism->slice->contours.points.at;
    bool odd = false;
    for (uint32_t i = node->first; i < node->end; i++) {
        const uint32_t edge = prism->edges.items.at[i].id;
        const lam_point a = points[edge], b = points[prism->next[edge]];
        if ((a.y > p.y) != (b.y > p.y) && (lam_orient2d_fast(a, b, p) > 0) == (b.y > a.y))
            odd = !odd;
    }
    return odd;
}

bool lam_prism_contains(const lam_prism *prism, lam_point p)
{
    return crosses_oddly(prism, 0, p);
}

/* From the nearest point of an edge to `p`. */
static inline lam_point off_edge(const lam_prism *prism, uint32_t edge, lam_point p)
{
    const lam_point *points = prism->slice->contours.points.at;
    const lam_point side = lam_point_sub(points[prism->next[edge]], points[edge]);
    const lam_point off = lam_point_sub(p, points[edge]);
    const double along = lam_point_dot(off, side), whole = lam_point_dot(side, side);
    const double share = along <= 0 ? 0 : along >= whole ? 1 : along / whole;
    return lam_point_sub(off, lam_point_scale(side, share));
}

typedef struct {
    const lam_prism *prism;
    lam_point from;
    double square; /* Of the distance to the best edge so far. */
    uint32_t edge;
} edge_search;

static void search_edges(edge_search *self, uint32_t index)
{
    const lam_bvh *tree = &self->prism->edges;
    const lam_bvh_node *node = &tree->nodes.at[index];
    if (node->second) {
        const lam_vec from = lam_xyz(self->from.x, self->from.y, 0);
        const uint32_t child[2] = {index + 1, node->second};
        const double square[2] = {lam_float_box_distance2(&tree->nodes.at[child[0]].box, from),
                                  lam_float_box_distance2(&tree->nodes.at[child[1]].box, from)};
        const int nearer = square[1] < square[0];
        for (int i = 0; i < 2; i++)
            if (square[i ^ nearer] < self->square)
                search_edges(self, child[i ^ nearer]);
        return;
    }
    for (uint32_t i = node->first; i < node->end; i++) {
        const lam_point off = off_edge(self->prism, tree->items.at[i].id, self->from);
        if (lam_point_dot(off, off) < self->square) {
            self->square = lam_point_dot(off, off);
            self->edge = tree->items.at[i].id;
        }
    }
}

uint32_t lam_prism_nearest_edge(const lam_prism *prism, lam_point p, double *distance)
{
    edge_search search = {prism, p, HUGE_VAL, 0};
    search_edges(&search, 0);
    *distance = sqrt(search.square);
    return search.edge;
}

double lam_prism_wall_distance(const lam_prism *prism, uint32_t edge, lam_vec place)
{
    const lam_point p = {place.x, place.y}, off = off_edge(prism, edge, p);
    const double gap = lam_prism_gap(prism, lam_point_sub(p, off), place.z);
    return sqrt(lam_point_dot(off, off) + gap * gap);
}

double lam_prism_distance(const lam_prism *prism, lam_vec place)
{
    const lam_point p = {place.x, place.y};
    if (lam_prism_contains(prism, p))
        return lam_prism_gap(prism, p, place.z);
    double distance;
    return lam_prism_wall_distance(prism, lam_prism_nearest_edge(prism, p, &distance), place);
}

/* Cutting along a line */

typedef struct {
    const lam_prism *prism;
    lam_point from, step;
    lam_cuts *cuts; /* Has room for a cut by every edge. */
} line;

static inline double side_of(const line *self, lam_point p)
{
    return lam_point_cross(self->step, lam_point_sub(p, self->from));
}

static void cut_edges(const line *self, uint32_t index)
{
    const lam_prism *prism = self->prism;
    const lam_bvh_node *node = &prism->edges.nodes.at[index];
    const float *min = node->box.min, *max = node->box.max;
    const bool up = self->step.y > 0, right = self->step.x > 0;
    if (side_of(self, (lam_point){(up ? min : max)[0], (right ? max : min)[1]}) < 0 ||
        side_of(self, (lam_point){(up ? max : min)[0], (right ? min : max)[1]}) > 0)
        return;
    if (node->second) {
        cut_edges(self, index + 1);
        cut_edges(self, node->second);
        return;
    }
    const lam_point *points = prism->slice->contours.points.at;
    for (uint32_t i = node->first; i < node->end; i++) {
        const uint32_t edge = prism->edges.items.at[i].id;
        const lam_point a = points[edge], b = points[prism->next[edge]];
        const double side_a = side_of(self, a), side_b = side_of(self, b);
        if ((side_a > 0) == (side_b > 0))
            continue;
        const lam_point at =
            lam_point_add(a, lam_point_scale(lam_point_sub(b, a), side_a / (side_a - side_b)));
        self->cuts->at[self->cuts->count++] =
            lam_point_dot(lam_point_sub(at, self->from), self->step) /
            lam_point_dot(self->step, self->step);
    }
}

int lam_prism_cut(const lam_prism *prism, lam_point from, lam_point step, lam_cuts *cuts,
                  lam_error *err)
{
    cuts->count = 0;
    if (LAM_RESERVE(cuts, prism->edges.items.count, err) < 0)
        return -1;
    cut_edges(&(line){prism, from, step, cuts}, 0);
    if (cuts->count > 2 || (cuts->count == 2 && cuts->at[0] > cuts->at[1]))
        qsort(cuts->at, cuts->count, sizeof *cuts->at, lam_compare_doubles);
    return 0;
}
