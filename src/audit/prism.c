/* Each layer is a prism under its contours, with a BVH of its edges; the layers are in a BVH too.
 * A query about one prism takes O(log n) time for n edges, and a step for each edge that it meets.
 */
#include "audit/prism.h"

#include <stdatomic.h>

#include "base/pool.h"
#include "base/sort.h"
#include "geom/polyline.h"
#include "geom/segment.h"

/* Building */

lam_circle lam_circle_around(const lam_points *points)
{
    const lam_rectangle box = lam_polyline_bounds(lam_polyline_of(points));
    lam_circle circle = {.centre = lam_point_scale(lam_point_add(box.min, box.max), 0.5)};
    for (size_t i = 0; i < points->count; i++)
        circle.radius = fmax(circle.radius, lam_point_distance(points->at[i], circle.centre));
    return circle;
}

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

static int build_some(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_prisms *prisms = context;
    for (size_t i = chunk.first; i < chunk.end; i++)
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
    /* Children come after their parent. */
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
    if (lam_bvh_build(&prisms->tree, prism_box, prisms, err) < 0)
        return -1;
    return find_earliest(prisms, err);
}

void lam_prisms_free(lam_prisms *prisms)
{
    for (size_t i = 0; i < prisms->count; i++) {
        free(prisms->at[i].next);
        lam_bvh_free(&prisms->at[i].edges);
        lam_audit_tiles_free(prisms->at[i].tiles);
    }
    free(prisms->at);
    free(prisms->earliest);
    lam_bvh_free(&prisms->tree);
}

const lam_audit_tiles *lam_prism_tiles(lam_prism *prism, lam_error *err)
{
    lam_audit_tiles *known = atomic_load(&prism->tiles);
    if (known)
        return known;
    lam_audit_tiles *made = lam_audit_tiles_of_rings(&prism->slice->contours, err);
    if (!made || atomic_compare_exchange_strong(&prism->tiles, &known, made))
        return made;
    lam_audit_tiles_free(made); /* Another thread was quicker, and made the same. */
    return known;
}

/* Distances */

lam_vec lam_prism_bottom(const lam_prism *prism, lam_point p)
{
    const lam_slice *slice = prism->slice;
    return lam_sub(lam_plane_point(&slice->top, p),
                   lam_scale(slice->top.normal, lam_slice_depth(slice, p)));
}

typedef struct {
    const lam_prism *prism;
    lam_point p;
    bool odd; /* Whether the ray from p along +X has crossed an odd number of edges. */
} point_query;

static inline bool ray_meets_box(void *context, const lam_bvh_node *node)
{
    const lam_point p = ((const point_query *)context)->p;
    const float *min = node->box.min, *max = node->box.max;
    return p.y >= (double)min[1] && p.y <= (double)max[1] && p.x <= (double)max[0];
}

static inline int cross_edge(void *context, uint32_t edge)
{
    point_query *self = context;
    const lam_point *points = self->prism->slice->contours.points.at;
    const lam_point a = points[edge], b = points[self->prism->next[edge]], p = self->p;
    if ((a.y > p.y) != (b.y > p.y) && (lam_orient2d_fast(a, b, p) > 0) == (b.y > a.y))
        self->odd = !self->odd;
    return 0;
}

bool lam_prism_contains(const lam_prism *prism, lam_point p)
{
    point_query query = {.prism = prism, .p = p};
    lam_bvh_search(&prism->edges, ray_meets_box, cross_edge, &query);
    return query.odd;
}

/* From the nearest point of an edge to `p`. */
static inline lam_point off_edge(const lam_prism *prism, uint32_t edge, lam_point p)
{
    const lam_point *points = prism->slice->contours.points.at;
    const lam_point a = points[edge], b = points[prism->next[edge]];
    const double t = lam_segment_parameter(a, b, p);
    return lam_point_sub(lam_point_sub(p, a), lam_point_scale(lam_point_sub(b, a), t));
}

static inline double edge_distance2(void *context, uint32_t edge)
{
    const point_query *self = context;
    const lam_point off = off_edge(self->prism, edge, self->p);
    return lam_point_dot(off, off);
}

uint32_t lam_prism_nearest_edge(const lam_prism *prism, lam_point p, double *distance)
{
    point_query query = {.prism = prism, .p = p};
    const lam_bvh_hit hit = lam_bvh_nearest(&prism->edges, lam_xyz(p.x, p.y, 0), HUGE_VAL, NULL,
                                            edge_distance2, &query);
    *distance = sqrt(hit.distance2);
    return hit.id == LAM_BVH_NONE ? 0 : hit.id; /* If every distance overflows, any will do. */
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

/* Tests the two corners that lie farthest to either side. */
static inline bool line_meets_box(void *context, const lam_bvh_node *node)
{
    const line *self = context;
    const float *min = node->box.min, *max = node->box.max;
    const bool up = self->step.y > 0, right = self->step.x > 0;
    const lam_point leftmost = {up ? min[0] : max[0], right ? max[1] : min[1]};
    const lam_point rightmost = {up ? max[0] : min[0], right ? min[1] : max[1]};
    return !(side_of(self, leftmost) < 0 || side_of(self, rightmost) > 0);
}

static inline int cut_edge(void *context, uint32_t edge)
{
    const line *self = context;
    const lam_point *points = self->prism->slice->contours.points.at;
    const lam_point a = points[edge], b = points[self->prism->next[edge]];
    const double side_a = side_of(self, a), side_b = side_of(self, b);
    if ((side_a > 0) == (side_b > 0))
        return 0;
    const lam_point at = lam_point_lerp(a, b, side_a / (side_a - side_b));
    self->cuts->at[self->cuts->count++] = lam_point_dot(lam_point_sub(at, self->from), self->step) /
                                          lam_point_dot(self->step, self->step);
    return 0;
}

int lam_prism_cut(const lam_prism *prism, lam_point from, lam_point step, lam_cuts *cuts,
                  lam_error *err)
{
    cuts->count = 0;
    if (LAM_RESERVE(cuts, prism->edges.items.count, err) < 0)
        return -1;
    line self = {.prism = prism, .from = from, .step = step, .cuts = cuts};
    lam_bvh_search(&prism->edges, line_meets_box, cut_edge, &self);
    if (cuts->count > 2 || (cuts->count == 2 && cuts->at[0] > cuts->at[1]))
        qsort(cuts->at, cuts->count, sizeof *cuts->at, lam_compare_doubles);
    return 0;
}
