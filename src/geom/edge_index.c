#include "geom/edge_index.h"

#include "geom/segment.h"

static lam_float_box box_around(lam_point a, lam_point b, double reach)
{
    return (lam_float_box){
        {(float)(LAM_MIN(a.x, b.x) - reach), (float)(LAM_MIN(a.y, b.y) - reach), 0},
        {(float)(LAM_MAX(a.x, b.x) + reach), (float)(LAM_MAX(a.y, b.y) + reach), 0}};
}

static lam_float_box box_of_edge(const void *context, uint32_t id)
{
    const lam_edge_index_edge *edge = &((const lam_border *)context)->edges.at[id];
    return box_around(edge->from, edge->to, 0);
}

int lam_edge_index_build(lam_border *border, const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->points.count;
    if (LAM_RESERVE(&border->edges, count, err) < 0 ||
        LAM_RESERVE(&border->found, count, err) < 0 ||
        LAM_RESERVE(&border->tree.items, count, err) < 0)
        return -1;
    uint32_t id = 0;
    for (size_t r = 0; r < rings->ends.count; r++) {
        const lam_polyline ring = lam_ring(rings, r);
        for (size_t i = 0; i < ring.count; i++, id++) {
            const lam_point a = ring.at[i], b = ring.at[i + 1 < ring.count ? i + 1 : 0];
            border->edges.at[id] = (lam_edge_index_edge){a, b, r};
            border->tree.items.at[id] =
                (lam_bvh_item){{(float)((a.x + b.x) / 2), (float)((a.y + b.y) / 2), 0}, id};
        }
    }
    border->edges.count = border->tree.items.count = id;
    border->noise = 0x1p-23 * lam_rings_max_abs(rings);
    return lam_bvh_build(&border->tree, box_of_edge, border, err);
}

void lam_edge_index_free(lam_border *border)
{
    free(border->edges.at);
    free(border->found.at);
    lam_bvh_free(&border->tree);
    *border = (lam_border){0};
}

static void find_under(lam_border *border, uint32_t index, const lam_float_box *box)
{
    const lam_bvh_node *node = &border->tree.nodes.at[index];
    if (!lam_float_boxes_meet(&node->box, box))
        return;
    if (node->second) {
        find_under(border, index + 1, box);
        find_under(border, node->second, box);
        return;
    }
    for (uint32_t i = node->first; i < node->end; i++) {
        const uint32_t id = border->tree.items.at[i].id;
        const lam_float_box own = box_of_edge(border, id);
        if (lam_float_boxes_meet(&own, box))
            border->found.at[border->found.count++] = id;
    }
}

void lam_edge_index_find(lam_border *border, lam_point a, lam_point b, double reach)
{
    const lam_float_box box = box_around(a, b, reach);
    border->found.count = 0;
    if (border->edges.count > 0)
        find_under(border, 0, &box);
}

static double distance_to(lam_point point, lam_point a, lam_point b)
{
    return lam_point_distance(point, lam_segment_nearest(a, b, point));
}

static bool meet(lam_point a, lam_point b, lam_point c, lam_point d, double noise)
{
    if (lam_orient2d_fast(a, b, c) * lam_orient2d_fast(a, b, d) < 0 &&
        lam_orient2d_fast(c, d, a) * lam_orient2d_fast(c, d, b) < 0)
        return true;
    return distance_to(a, c, d) <= noise || distance_to(b, c, d) <= noise ||
           distance_to(c, a, b) <= noise || distance_to(d, a, b) <= noise;
}

bool lam_edge_index_is_clear(lam_border *border, lam_point a, lam_point b)
{
    lam_edge_index_find(border, a, b, border->noise);
    for (size_t i = 0; i < border->found.count; i++) {
        const lam_edge_index_edge *edge = &border->edges.at[border->found.at[i]];
        if (meet(a, b, edge->from, edge->to, border->noise))
            return false;
    }
    return true;
}

size_t lam_edge_index_nearest_ring(lam_border *border, lam_point point, double reach)
{
    for (;;) {
        double least = reach;
        size_t ring = SIZE_MAX;
        lam_edge_index_find(border, point, point, reach);
        for (size_t i = 0; i < border->found.count; i++) {
            const lam_edge_index_edge *edge = &border->edges.at[border->found.at[i]];
            const double distance = distance_to(point, edge->from, edge->to);
            if (distance < least) {
                least = distance;
                ring = edge->ring;
            }
        }
        if (ring != SIZE_MAX)
            return ring;
        reach *= 3;
    }
}
