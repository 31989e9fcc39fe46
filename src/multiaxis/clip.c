#include "multiaxis/clip.h"

#include "multiaxis/regions.h"

/* Makes room for the worst case, so that the work on facets cannot fail. */
static int prepare(lam_clipping *self, const lam_stock *stock, lam_error *err)
{
    const size_t vertices = stock->vertices.count, sides = stock->sides.count;
    if (LAM_RESERVE(&self->part.vertices, vertices + sides, err) < 0 ||
        LAM_RESERVE(&self->part.sides, 2 * sides, err) < 0 ||
        LAM_RESERVE(&self->part.facets, stock->facets.count, err) < 0 ||
        LAM_RESERVE(&self->places, vertices, err) < 0 ||
        LAM_RESERVE(&self->heads, vertices + sides, err) < 0 ||
        LAM_RESERVE(&self->crossings, sides, err) < 0 ||
        LAM_RESERVE(&self->exits, sides, err) < 0 || LAM_RESERVE(&self->entries, sides, err) < 0 ||
        LAM_RESERVE(&self->rim, sides, err) < 0)
        return -1;
    self->part.vertices.count = self->part.sides.count = self->part.facets.count = 0;
    self->crossings.count = self->rim.count = 0;
    return 0;
}

static uint32_t crossing(lam_clipping *self, const lam_clip_request *request, uint32_t kept,
                         uint32_t other)
{
    for (uint32_t i = self->heads.at[kept]; i; i = self->crossings.at[i - 1].next)
        if (self->crossings.at[i - 1].other == other)
            return self->crossings.at[i - 1].vertex;
    const lam_vec a = request->stock->vertices.at[kept], b = request->stock->vertices.at[other];
    const double share =
        request->heights[kept] / (request->heights[kept] - request->heights[other]);
    const uint32_t vertex = (uint32_t)self->part.vertices.count++;
    self->part.vertices.at[vertex] = lam_add(a, lam_scale(lam_sub(b, a), share));
    self->crossings.at[self->crossings.count++] =
        (lam_crossing){other, vertex, self->heads.at[kept]};
    self->heads.at[kept] = (uint32_t)self->crossings.count;
    return vertex;
}

static int by_place(const void *a, const void *b)
{
    const lam_gate *p = a, *q = b;
    return p->along != q->along ? (p->along > q->along) - (p->along < q->along)
                                : (p->vertex > q->vertex) - (p->vertex < q->vertex);
}

static void sort_gates(lam_gate *gates, size_t count, const lam_stock *part, lam_vec way)
{
    for (size_t i = 0; i < count; i++)
        gates[i].along = lam_dot(part->vertices.at[gates[i].vertex], way);
    qsort(gates, count, sizeof *gates, by_place);
}

/* Along the cut, each place where the outline leaves is joined to one where it comes back. */
static void clip_facet(lam_clipping *self, const lam_clip_request *request, lam_facet facet)
{
    lam_stock *part = &self->part;
    const uint32_t first = (uint32_t)part->sides.count;
    size_t exits = 0, entries = 0;
    for (uint32_t i = facet.first; i < facet.end; i++) {
        const lam_side side = request->stock->sides.at[i];
        const uint32_t from = self->places.at[side.from], to = self->places.at[side.to];
        if (!from && !to)
            continue;
        const lam_side kept = {from ? from - 1 : crossing(self, request, side.to, side.from),
                               to ? to - 1 : crossing(self, request, side.from, side.to)};
        part->sides.at[part->sides.count++] = kept;
        if (!from)
            self->entries.at[entries++].vertex = kept.from;
        if (!to)
            self->exits.at[exits++].vertex = kept.to;
    }
    if (exits > 1) {
        const lam_vec way = lam_cross(facet.normal, request->plane.normal);
        sort_gates(self->exits.at, exits, part, way);
        sort_gates(self->entries.at, entries, part, way);
    }
    for (size_t i = 0; i < LAM_MIN(exits, entries); i++) {
        const uint32_t exit = self->exits.at[i].vertex, entry = self->entries.at[i].vertex;
        part->sides.at[part->sides.count++] = (lam_side){exit, entry};
        self->rim.at[self->rim.count++] = (lam_side){entry, exit};
    }
    facet.first = first;
    facet.end = (uint32_t)part->sides.count;
    if (facet.end > first)
        part->facets.at[part->facets.count++] = facet;
}

static int trace_loops(lam_clipping *self, const lam_plane *plane, lam_error *err)
{
    const lam_sides *rim = &self->rim;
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
            const uint32_t side = heads[vertex] - 1;
            const lam_vec place = lam_plane_place(plane, self->part.vertices.at[vertex]);
            self->loop_vertices.at[points->count] = vertex;
            points->at[points->count++] = (lam_point){place.x, place.y};
            heads[vertex] = self->nexts.at[side];
            vertex = rim->at[side].to;
        }
        if (points->count > first)
            self->loops.ends.at[self->loops.ends.count++] = points->count;
    }
    return 0;
}

int lam_clip(lam_clipping *clipping, const lam_clip_request *request, lam_error *err)
{
    const lam_stock *stock = request->stock;
    lam_vecs *kept = &clipping->part.vertices;
    if (prepare(clipping, stock, err) < 0)
        return -1;
    for (size_t i = 0; i < stock->vertices.count; i++) {
        const bool stays = request->flags[i] == request->keep;
        if (stays)
            kept->at[kept->count++] = stock->vertices.at[i];
        clipping->places.at[i] = stays ? (uint32_t)kept->count : 0;
        clipping->heads.at[i] = 0;
    }
    for (size_t i = 0; i < stock->facets.count; i++)
        clip_facet(clipping, request, stock->facets.at[i]);
    if (trace_loops(clipping, &request->plane, err) < 0 ||
        LAM_RESERVE(&clipping->groups, clipping->loops.ends.count, err) < 0)
        return -1;
    return lam_rings_group(&clipping->loops, clipping->groups.at, err);
}

int lam_clipping_close(lam_clipping *clipping, lam_facet model, lam_error *err)
{
    lam_stock *part = &clipping->part;
    const lam_rings *loops = &clipping->loops;
    if (LAM_RESERVE(&part->sides, part->sides.count + loops->points.count, err) < 0)
        return -1;
    for (size_t group = 0; group < loops->ends.count; group++) {
        if (clipping->groups.at[group] != group)
            continue;
        model.first = (uint32_t)part->sides.count;
        for (size_t i = group; i < loops->ends.count; i++) {
            const size_t count = clipping->groups.at[i] == group ? lam_ring(loops, i).count : 0;
            const uint32_t *vertex = clipping->loop_vertices.at + loops->ends.at[i] - count;
            for (size_t k = 0; k < count; k++)
                part->sides.at[part->sides.count++] =
                    (lam_side){vertex[k], vertex[(k + 1) % count]};
        }
        model.end = (uint32_t)part->sides.count;
        if (LAM_PUSH(&part->facets, model, err) < 0)
            return -1;
    }
    return 0;
}

void lam_clipping_free(lam_clipping *clipping)
{
    lam_stock_free(&clipping->part);
    lam_rings_free(&clipping->loops);
    free(clipping->places.at);
    free(clipping->loop_vertices.at);
    free(clipping->groups.at);
    free(clipping->heads.at);
    free(clipping->nexts.at);
    free(clipping->crossings.at);
    free(clipping->exits.at);
    free(clipping->entries.at);
    free(clipping->rim.at);
}
