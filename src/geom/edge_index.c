/* A BVH over the edges of rings. A query takes O(log n) time, and a step for each edge near it. */
#include "geom/edge_index.h"

#include <assert.h>

#include "geom/polyline.h"
#include "geom/segment.h"

static lam_float_box box_around(lam_point a, lam_point b, double reach)
{
    return (lam_float_box){
        {(float)(LAM_MIN(a.x, b.x) - reach), (float)(LAM_MIN(a.y, b.y) - reach), 0},
        {(float)(LAM_MAX(a.x, b.x) + reach), (float)(LAM_MAX(a.y, b.y) + reach), 0}};
}

static lam_float_box box_of_edge(const void *context, uint32_t id)
{
    const lam_edge_index_edge *edge = &((const lam_edge_index *)context)->edges.at[id];
    return box_around(edge->from, edge->to, 0);
}

int lam_edge_index_build(lam_edge_index *index, const lam_rings *rings, lam_error *err)
{
    const size_t count = rings->points.count;
    if (LAM_RESERVE(&index->edges, count, err) < 0 || LAM_RESERVE(&index->found, count, err) < 0 ||
        LAM_RESERVE(&index->tree.items, count, err) < 0)
        return -1;
    uint32_t id = 0;
    for (size_t r = 0; r < rings->ends.count; r++) {
        const lam_polyline ring = lam_ring(rings, r);
        for (size_t i = 0; i < ring.count; i++, id++) {
            const lam_point a = ring.at[i], b = lam_polyline_next(ring, i);
            index->edges.at[id] = (lam_edge_index_edge){.from = a, .to = b, .ring = r};
            index->tree.items.at[id] = (lam_bvh_item){
                .place = {(float)((a.x + b.x) / 2), (float)((a.y + b.y) / 2), 0}, .id = id};
        }
    }
    index->edges.count = index->tree.items.count = id;
    index->noise = 0x1p-23 * lam_rings_max_abs(rings);
    return lam_bvh_build(&index->tree, box_of_edge, index, err);
}

void lam_edge_index_free(lam_edge_index *index)
{
    free(index->edges.at);
    free(index->found.at);
    lam_bvh_free(&index->tree);
    *index = (lam_edge_index){0};
}

typedef struct {
    lam_edge_index *index;
    lam_float_box box;
} query;

static int list_edge(void *context, uint32_t id)
{
    const query *self = context;
    const lam_float_box own = box_of_edge(self->index, id);
    if (lam_float_boxes_meet(&own, &self->box))
        self->index->found.at[self->index->found.count++] = id;
    return 0;
}

void lam_edge_index_find(lam_edge_index *index, lam_point a, lam_point b, double reach)
{
    query self = {.index = index, .box = box_around(a, b, reach)};
    index->found.count = 0;
    lam_bvh_overlap(&index->tree, &self.box, list_edge, &self);
}

bool lam_edge_index_is_clear(lam_edge_index *index, lam_point a, lam_point b)
{
    lam_edge_index_find(index, a, b, index->noise);
    for (size_t i = 0; i < index->found.count; i++) {
        const lam_edge_index_edge *edge = &index->edges.at[index->found.at[i]];
        if (lam_segments_meet(a, b, edge->from, edge->to, index->noise))
            return false;
    }
    return true;
}

size_t lam_edge_index_nearest_ring(lam_edge_index *index, lam_point point, double reach)
{
    assert(index->edges.count > 0);
    for (;;) {
        double min_distance = reach;
        size_t ring = SIZE_MAX;
        lam_edge_index_find(index, point, point, reach);
        for (size_t i = 0; i < index->found.count; i++) {
            const lam_edge_index_edge *edge = &index->edges.at[index->found.at[i]];
            const double distance = lam_segment_distance(edge->from, edge->to, point);
            if (distance < min_distance) {
                min_distance = distance;
                ring = edge->ring;
            }
        }
        if (ring != SIZE_MAX)
            return ring;
        reach *= 3;
    }
}
