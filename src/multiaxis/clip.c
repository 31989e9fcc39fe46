/* Clips a closed surface by a plane, facet by facet. Each edge that crosses gets one new vertex,
 * which both of its facets use, so the edges along the cut always join into closed loops. The
 * cost is linear in the edges, plus that of grouping the loops. */
#include "multiaxis/clip.h"

#include <assert.h>

#include "base/sort.h"
#include "multiaxis/regions.h"

/* Makes room for the worst case, so that the work on facets cannot fail. */
static int prepare(lam_clipping *self, const lam_remaining_solid *solid, lam_error *err)
{
    const size_t vertices = solid->vertices.count, edges = solid->edges.count;
    if (LAM_RESERVE(&self->part.vertices, vertices + edges, err) < 0 ||
        LAM_RESERVE(&self->part.edges, 2 * edges, err) < 0 ||
        LAM_RESERVE(&self->part.facets, solid->facets.count, err) < 0 ||
        LAM_RESERVE(&self->new_numbers, vertices, err) < 0 ||
        LAM_RESERVE(&self->heads, vertices + edges, err) < 0 ||
        LAM_RESERVE(&self->crossings, edges, err) < 0 ||
        LAM_RESERVE(&self->exits, edges, err) < 0 || LAM_RESERVE(&self->entries, edges, err) < 0 ||
        LAM_RESERVE(&self->rim, edges, err) < 0)
        return -1;
    self->part.vertices.count = self->part.edges.count = self->part.facets.count = 0;
    self->crossings.count = self->rim.count = 0;
    return 0;
}

/* The new vertex on an edge that crosses the plane. It is made on first use. */
static uint32_t crossing_vertex(lam_clipping *self, const lam_clip_request *request, uint32_t kept,
                                uint32_t other)
{
    for (uint32_t i = self->heads.at[kept]; i; i = self->crossings.at[i - 1].next)
        if (self->crossings.at[i - 1].other == other)
            return self->crossings.at[i - 1].vertex;
    const lam_vec a = request->solid->vertices.at[kept], b = request->solid->vertices.at[other];
    const double t = request->heights[kept] / (request->heights[kept] - request->heights[other]);
    assert(request->flags[kept] != request->flags[other]);
    const uint32_t vertex = (uint32_t)self->part.vertices.count++;
    self->part.vertices.at[vertex] = lam_add(a, lam_scale(lam_sub(b, a), t));
    self->crossings.at[self->crossings.count++] =
        (lam_clip_crossing){.other = other, .vertex = vertex, .next = self->heads.at[kept]};
    self->heads.at[kept] = (uint32_t)self->crossings.count;
    return vertex;
}

static int by_position(const void *a, const void *b)
{
    const lam_clip_end *p = a, *q = b;
    if (p->along != q->along)
        return (p->along > q->along) - (p->along < q->along);
    return (p->vertex > q->vertex) - (p->vertex < q->vertex);
}

static void sort_ends(lam_clip_end *ends, size_t count, const lam_remaining_solid *part,
                      lam_vec way)
{
    for (size_t i = 0; i < count; i++)
        ends[i].along = lam_dot(part->vertices.at[ends[i].vertex], way);
    qsort(ends, count, sizeof *ends, by_position);
}

/* Along the cut, each place where the outline leaves is joined to one where it comes back. */
static void clip_facet(lam_clipping *self, const lam_clip_request *request,
                       lam_remaining_facet facet)
{
    lam_remaining_solid *part = &self->part;
    const uint32_t first = (uint32_t)part->edges.count;
    size_t exits = 0, entries = 0;
    for (uint32_t i = facet.first; i < facet.end; i++) {
        const lam_facet_edge edge = request->solid->edges.at[i];
        const uint32_t from = self->new_numbers.at[edge.from], to = self->new_numbers.at[edge.to];
        if (!from && !to)
            continue;
        const lam_facet_edge kept = {
            from ? from - 1 : crossing_vertex(self, request, edge.to, edge.from),
            to ? to - 1 : crossing_vertex(self, request, edge.from, edge.to)};
        part->edges.at[part->edges.count++] = kept;
        if (!from)
            self->entries.at[entries++].vertex = kept.from;
        if (!to)
            self->exits.at[exits++].vertex = kept.to;
    }
    if (exits > 1) {
        const lam_vec way = lam_cross(facet.normal, request->plane.normal);
        sort_ends(self->exits.at, exits, part, way);
        sort_ends(self->entries.at, entries, part, way);
    }
    for (size_t i = 0; i < LAM_MIN(exits, entries); i++) {
        const uint32_t exit = self->exits.at[i].vertex, entry = self->entries.at[i].vertex;
        part->edges.at[part->edges.count++] = (lam_facet_edge){exit, entry};
        self->rim.at[self->rim.count++] = (lam_facet_edge){entry, exit};
    }
    facet.first = first;
    facet.end = (uint32_t)part->edges.count;
    if (facet.end > first)
        part->facets.at[part->facets.count++] = facet;
}

/* Chains the rim's edges into loops. `heads` is used again, for the edges that leave a vertex. */
static int trace_loops(lam_clipping *self, const lam_plane *plane, lam_error *err)
{
    const lam_facet_edges *rim = &self->rim;
    lam_points *points = &self->loops.points;
    uint32_t *heads = self->heads.at;
    lam_rings_clear(&self->loops);
    if (LAM_RESERVE(&self->nexts, rim->count, err) < 0 ||
        LAM_RESERVE(points, rim->count, err) < 0 ||
        LAM_RESERVE(&self->loop_vertices, rim->count, err) < 0 ||
        LAM_RESERVE(&self->loops.ends, rim->count, err) < 0)
        return -1;
    for (size_t i = 0; i < rim->count; i++)
        heads[rim->at[i].from] = heads[rim->at[i].to] = 0;
    for (uint32_t i = 0; i < rim->count; i++) {
        self->nexts.at[i] = heads[rim->at[i].from];
        heads[rim->at[i].from] = i + 1;
    }
    for (size_t i = 0; i < rim->count; i++) {
        const size_t first = points->count;
        for (uint32_t vertex = rim->at[i].from; heads[vertex];) {
            const uint32_t edge = heads[vertex] - 1;
            const lam_vec place = lam_plane_place(plane, self->part.vertices.at[vertex]);
            self->loop_vertices.at[points->count] = vertex;
            points->at[points->count++] = (lam_point){place.x, place.y};
            heads[vertex] = self->nexts.at[edge];
            vertex = rim->at[edge].to;
        }
        if (points->count > first)
            self->loops.ends.at[self->loops.ends.count++] = points->count;
    }
    return 0;
}

int lam_clip(lam_clipping *clipping, const lam_clip_request *request, lam_error *err)
{
    const lam_remaining_solid *solid = request->solid;
    lam_vecs *kept = &clipping->part.vertices;
    if (prepare(clipping, solid, err) < 0)
        return -1;
    for (size_t i = 0; i < solid->vertices.count; i++) {
        const bool stays = request->flags[i] == request->keep;
        if (stays)
            kept->at[kept->count++] = solid->vertices.at[i];
        clipping->new_numbers.at[i] = stays ? (uint32_t)kept->count : 0;
        clipping->heads.at[i] = 0;
    }
    for (size_t i = 0; i < solid->facets.count; i++)
        clip_facet(clipping, request, solid->facets.at[i]);
    if (trace_loops(clipping, &request->plane, err) < 0 ||
        LAM_RESERVE(&clipping->groups, clipping->loops.ends.count, err) < 0)
        return -1;
    return lam_rings_group(&clipping->loops, clipping->groups.at, err);
}

static void add_loop_edges(lam_clipping *self, uint32_t loop)
{
    lam_facet_edges *edges = &self->part.edges;
    const size_t count = lam_ring(&self->loops, loop).count;
    const uint32_t *vertex = self->loop_vertices.at + self->loops.ends.at[loop] - count;
    for (size_t i = 0; i < count; i++)
        edges->at[edges->count++] = (lam_facet_edge){vertex[i], vertex[(i + 1) % count]};
}

int lam_clipping_close(lam_clipping *clipping, lam_remaining_facet model, lam_error *err)
{
    lam_remaining_solid *part = &clipping->part;
    const lam_rings *loops = &clipping->loops;
    if (LAM_RESERVE(&part->edges, part->edges.count + loops->points.count, err) < 0 ||
        LAM_RESERVE(&clipping->order, loops->ends.count, err) < 0)
        return -1;
    uint64_t *order = clipping->order.at;
    for (size_t i = 0; i < loops->ends.count; i++)
        order[i] = (uint64_t)clipping->groups.at[i] << 32 | i;
    lam_sort_keys(order, loops->ends.count);
    for (size_t i = 0; i < loops->ends.count;) {
        const uint64_t group = order[i] >> 32;
        model.first = (uint32_t)part->edges.count;
        for (; i < loops->ends.count && order[i] >> 32 == group; i++)
            add_loop_edges(clipping, (uint32_t)order[i]);
        model.end = (uint32_t)part->edges.count;
        if (LAM_PUSH(&part->facets, model, err) < 0)
            return -1;
    }
    return 0;
}

void lam_clipping_free(lam_clipping *clipping)
{
    lam_remaining_free(&clipping->part);
    lam_rings_free(&clipping->loops);
    free(clipping->new_numbers.at);
    free(clipping->loop_vertices.at);
    free(clipping->groups.at);
    free(clipping->heads.at);
    free(clipping->nexts.at);
    free(clipping->crossings.at);
    free(clipping->exits.at);
    free(clipping->entries.at);
    free(clipping->rim.at);
    free(clipping->order.at);
}
