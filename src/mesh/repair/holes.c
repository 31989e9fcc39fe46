/* Finds the boundary loops of holes, and has each patched. An edge that is run more often one
 * way lacks as many half-edges the other way. As many of these gaps enter each vertex as leave
 * it, so they always join up into loops, and each loop is a hole. A loop that comes to a vertex
 * twice is two holes that touch there. The cost is a pass over the faces, a sort of the gaps,
 * and the patches. */
#include "mesh/repair/holes.h"

#include <assert.h>

#include "base/sort.h"
#include "mesh/repair/patch.h"

/* Where more gaps than this meet, they are joined in any order. */
enum { MAX_MATCHED = 16 };

typedef struct {
    uint32_t from, to;
    uint32_t half_edge; /* One beside it. */
    uint32_t next;      /* The gap that follows it round its hole. */
    uint32_t fan_end;   /* The far half-edge of the fan of faces beside it, round `to`. */
    bool traced;
} gap;

typedef struct {
    lam_surface *surface;
    LAM_ARRAY(gap) gaps;
    LAM_ARRAY(uint64_t) edges; /* Those between two vertices on boundaries. */
    LAM_ARRAY(uint32_t) path;  /* The gaps that are traced and not yet in a loop. */
    uint32_t *place; /* By vertex: 1 more than the place in `path` of the gap from it, or 0. */
    LAM_ARRAY(uint32_t) vertices;
    LAM_ARRAY(lam_vec) points, normals;
    LAM_ARRAY(lam_face) patch;
} hole_filler;

/* From an open half-edge, across the faces round the vertex that it leaves, to the half-edge
 * that enters. */
static uint32_t end_of_fan(const lam_surface *surface, uint32_t half_edge)
{
    const lam_indexed *mesh = &surface->mesh;
    for (;;) {
        const uint32_t entering = lam_half_edge_next(lam_half_edge_next(half_edge));
        half_edge = lam_half_edge_twin(surface->radial, entering);
        if (half_edge == LAM_NO_HALF_EDGE ||
            lam_half_edge_from(mesh, half_edge) != lam_half_edge_to(mesh, entering))
            return entering;
    }
}

static int find_gaps(hole_filler *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    const lam_indexed *mesh = &surface->mesh;
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        if (!lam_half_edge_is_last(surface->radial, half_edge))
            continue;
        const int32_t surplus = lam_edge_at(mesh, surface->radial, half_edge).surplus;
        const uint32_t a = lam_half_edge_from(mesh, half_edge),
                       b = lam_half_edge_to(mesh, half_edge);
        const gap missing = {
            .from = surplus > 0 ? b : a,
            .to = surplus > 0 ? a : b,
            .half_edge = half_edge,
            .fan_end = surface->radial[half_edge] == half_edge ? end_of_fan(surface, half_edge)
                                                               : LAM_NO_HALF_EDGE,
        };
        for (int32_t i = 0; i < abs(surplus); i++)
            if (LAM_PUSH(&self->gaps, missing, err) < 0)
                return -1;
    }
    return 0;
}

static int find_boundary_edges(hole_filler *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    bool *on_boundary = lam_alloc(surface->mesh.vertices.count, sizeof *on_boundary, err);
    int result = on_boundary ? 0 : -1;
    for (size_t i = 0; on_boundary && i < self->gaps.count; i++)
        on_boundary[self->gaps.at[i].from] = true;
    for (uint32_t half_edge = 0; result == 0 && half_edge < 3 * lam_surface_faces(surface);
         half_edge++) {
        const uint32_t a = lam_half_edge_from(&surface->mesh, half_edge),
                       b = lam_half_edge_to(&surface->mesh, half_edge);
        if (lam_half_edge_is_last(surface->radial, half_edge) && on_boundary[a] && on_boundary[b])
            result = LAM_PUSH(&self->edges, lam_edge_key(a, b), err);
    }
    free(on_boundary);
    lam_sort_keys(self->edges.at, self->edges.count);
    return result;
}

/* The cosine of the angle that two gaps enclose. Across a crack it is nearly 1. */
static double closeness(const hole_filler *self, const gap *in, const gap *out)
{
    const lam_indexed *mesh = &self->surface->mesh;
    const lam_vec corner = lam_indexed_point(mesh, in->to);
    const lam_vec back = lam_unit_vec(lam_sub(lam_indexed_point(mesh, in->from), corner));
    const lam_vec ahead = lam_unit_vec(lam_sub(lam_indexed_point(mesh, out->to), corner));
    /* The two ends of one fan enclose its faces, and not a hole. */
    return lam_dot(back, ahead) - (in->fan_end == out->half_edge ? 2 : 0);
}

static void swap_keys(uint64_t *a, uint64_t *b)
{
    const uint64_t kept = *a;
    *a = *b;
    *b = kept;
}

/* Pairs the gaps that enter a vertex with those that leave it, the closest first. */
static void match_at_vertex(const hole_filler *self, uint64_t *in, uint64_t *out, size_t count)
{
    gap *gaps = self->gaps.at;
    for (; count > 0; in++, out++, count--) {
        size_t best_in = 0, best_out = 0;
        double best = -HUGE_VAL;
        for (size_t i = 0; count > 1 && count <= MAX_MATCHED && i < count * count; i++) {
            const double score =
                closeness(self, &gaps[(uint32_t)in[i / count]], &gaps[(uint32_t)out[i % count]]);
            if (score > best) {
                best = score;
                best_in = i / count;
                best_out = i % count;
            }
        }
        swap_keys(in, in + best_in);
        swap_keys(out, out + best_out);
        gaps[(uint32_t)*in].next = (uint32_t)*out;
    }
}

static int match_gaps(const hole_filler *self, lam_error *err)
{
    const size_t count = self->gaps.count;
    uint64_t *in = lam_alloc_raw(2 * count, sizeof *in, err);
    if (!in)
        return -1;
    uint64_t *out = in + count;
    for (size_t i = 0; i < count; i++) {
        in[i] = (uint64_t)self->gaps.at[i].to << 32 | i;
        out[i] = (uint64_t)self->gaps.at[i].from << 32 | i;
    }
    lam_sort_keys(in, count);
    lam_sort_keys(out, count);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && in[end] >> 32 == in[first] >> 32)
            end++;
        assert(out[first] >> 32 == in[first] >> 32 && out[end - 1] >> 32 == in[first] >> 32);
        match_at_vertex(self, in + first, out + first, end - first);
    }
    free(in);
    return 0;
}

/* Moves the end of the path, which is a loop from `first` on, into the boundary. */
static int take_boundary(hole_filler *self, size_t first, lam_box *box, lam_error *err)
{
    self->vertices.count = self->points.count = self->normals.count = 0;
    *box = lam_box_empty();
    const size_t end = self->path.count;
    self->path.count = first;
    for (size_t i = first; i < end; i++) {
        const gap *at = &self->gaps.at[self->path.at[i]];
        self->place[at->from] = 0;
        const lam_vec point = lam_indexed_point(&self->surface->mesh, at->from);
        const lam_triangle beside = lam_surface_triangle(self->surface, at->half_edge / 3);
        *box = lam_box_with(*box, point);
        if (LAM_PUSH(&self->vertices, at->from, err) < 0)
            return -1;
        if (LAM_PUSH(&self->points, point, err) < 0)
            return -1;
        if (LAM_PUSH(&self->normals, lam_unit_vec(lam_area_normal(&beside)), err) < 0)
            return -1;
    }
    return 0;
}

static int add_patch(hole_filler *self, lam_error *err)
{
    const lam_hole_boundary boundary = {.count = self->vertices.count,
                                        .vertices = self->vertices.at,
                                        .points = self->points.at,
                                        .normals = self->normals.at,
                                        .edges = self->edges.at,
                                        .edge_count = self->edges.count};
    if (LAM_RESERVE(&self->patch, boundary.count, err) < 0 ||
        lam_patch_hole(&boundary, (uint32_t(*)[3])self->patch.at, err) < 0)
        return -1;
    for (size_t i = 0; i + 2 < boundary.count; i++) {
        const uint32_t *place = self->patch.at[i].vertex;
        const lam_face face = {{boundary.vertices[place[0]], boundary.vertices[place[1]],
                                boundary.vertices[place[2]]}};
        if (LAM_PUSH(&self->surface->mesh.faces, face, err) < 0 ||
            LAM_PUSH(&self->surface->marks, LAM_FACE_ADDED, err) < 0)
            return -1;
    }
    return 0;
}

static int close_loop(hole_filler *self, size_t first, double max_width, lam_hole_count *count,
                      lam_error *err)
{
    lam_box box;
    if (take_boundary(self, first, &box, err) < 0)
        return -1;
    if (lam_length(lam_box_size(box)) > max_width) {
        count->left_open++;
        return 0;
    }
    count->closed++;
    return add_patch(self, err);
}

static int close_all(hole_filler *self, double max_width, lam_hole_count *count, lam_error *err)
{
    self->place = lam_alloc(self->surface->mesh.vertices.count, sizeof *self->place, err);
    if (!self->place)
        return -1;
    if (find_boundary_edges(self, err) < 0)
        return -1;
    if (match_gaps(self, err) < 0)
        return -1;
    gap *gaps = self->gaps.at;
    for (uint32_t start = 0; start < self->gaps.count; start++) {
        for (uint32_t i = start; !gaps[i].traced; i = gaps[i].next) {
            gaps[i].traced = true;
            if (LAM_PUSH(&self->path, i, err) < 0)
                return -1;
            self->place[gaps[i].from] = (uint32_t)self->path.count;
            const uint32_t met = self->place[gaps[i].to];
            if (met > 0 && close_loop(self, met - 1, max_width, count, err) < 0)
                return -1;
        }
        assert(self->path.count == 0);
    }
    return lam_surface_link(self->surface, err);
}

int lam_surface_close_holes(lam_surface *surface, double max_width, lam_hole_count *count,
                            lam_error *err)
{
    hole_filler self = {.surface = surface};
    int result = find_gaps(&self, err);
    if (result == 0 && self.gaps.count > 0)
        result = close_all(&self, max_width, count, err);
    free(self.gaps.at);
    free(self.edges.at);
    free(self.path.at);
    free(self.place);
    free(self.vertices.at);
    free(self.points.at);
    free(self.normals.at);
    free(self.patch.at);
    return result;
}
