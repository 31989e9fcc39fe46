/* An edge that is run more often one way lacks as many sides the other way. As many of these gaps
 * enter each vertex as leave it, so they always join up into loops, and each loop is a hole. A
 * loop that comes to a vertex twice is two holes that touch there. */
#include "mesh/repair/holes.h"

#include <assert.h>

#include "base/sort.h"
#include "mesh/repair/patch.h"

/* Where more gaps than this meet, they are joined in any order. */
enum { MAX_MATCHED = 16 };

typedef struct {
    uint32_t from, to;
    uint32_t side;    /* One beside it. */
    uint32_t next;    /* The gap that follows it round its hole. */
    uint32_t fan_end; /* The far side of the fan of faces beside it, round `to`. */
    bool traced;
} gap;

typedef struct {
    lam_surface *surface;
    LAM_ARRAY(gap) gaps;
    LAM_ARRAY(uint64_t) edges; /* Those between two vertices on rims. */
    LAM_ARRAY(uint32_t) path;  /* The gaps that are traced and not yet in a loop. */
    uint32_t *place; /* By vertex: 1 more than the place in `path` of the gap from it, or 0. */
    LAM_ARRAY(uint32_t) vertices;
    LAM_ARRAY(lam_vec) points, normals;
    LAM_ARRAY(lam_face) patch;
} closer;

/* From an open side, across the faces round the vertex that it leaves, to the side that enters. */
static uint32_t far_side_of_fan(const lam_surface *surface, uint32_t side)
{
    const lam_indexed *mesh = &surface->mesh;
    for (;;) {
        const uint32_t entering = lam_side_next(lam_side_next(side));
        side = lam_half_edge_twin(surface->rings, entering);
        if (side == LAM_NO_HALF_EDGE ||
            lam_half_edge_from(mesh, side) != lam_half_edge_to(mesh, entering))
            return entering;
    }
}

static int find_gaps(closer *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    const lam_indexed *mesh = &surface->mesh;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++) {
        if (!lam_side_is_last(surface->rings, side))
            continue;
        const int32_t surplus = lam_edge_at(mesh, surface->rings, side).surplus;
        const uint32_t a = lam_half_edge_from(mesh, side), b = lam_half_edge_to(mesh, side);
        const gap lack = {
            .from = surplus > 0 ? b : a,
            .to = surplus > 0 ? a : b,
            .side = side,
            .fan_end =
                surface->rings[side] == side ? far_side_of_fan(surface, side) : LAM_NO_HALF_EDGE,
        };
        for (int32_t i = 0; i < abs(surplus); i++)
            if (LAM_PUSH(&self->gaps, lack, err) < 0)
                return -1;
    }
    return 0;
}

static int find_rim_edges(closer *self, lam_error *err)
{
    const lam_surface *surface = self->surface;
    bool *on_rim = lam_alloc(surface->mesh.vertices.count, sizeof *on_rim, err);
    int result = on_rim ? 0 : -1;
    for (size_t i = 0; on_rim && i < self->gaps.count; i++)
        on_rim[self->gaps.at[i].from] = true;
    for (uint32_t side = 0; result == 0 && side < 3 * lam_surface_faces(surface); side++) {
        const uint32_t a = lam_half_edge_from(&surface->mesh, side),
                       b = lam_half_edge_to(&surface->mesh, side);
        if (lam_side_is_last(surface->rings, side) && on_rim[a] && on_rim[b])
            result = LAM_PUSH(&self->edges, lam_edge_key(a, b), err);
    }
    free(on_rim);
    lam_sort_keys(self->edges.at, self->edges.count);
    return result;
}

/* The cosine of the angle that two gaps enclose. Across a crack it is nearly 1. */
static double closeness(const closer *self, const gap *in, const gap *out)
{
    const lam_indexed *mesh = &self->surface->mesh;
    const lam_vec corner = lam_indexed_point(mesh, in->to);
    const lam_vec back = lam_unit_vec(lam_sub(lam_indexed_point(mesh, in->from), corner));
    const lam_vec ahead = lam_unit_vec(lam_sub(lam_indexed_point(mesh, out->to), corner));
    /* The two ends of one fan enclose its faces, and not a hole. */
    return lam_dot(back, ahead) - (in->fan_end == out->side ? 2 : 0);
}

static void swap_keys(uint64_t *a, uint64_t *b)
{
    const uint64_t kept = *a;
    *a = *b;
    *b = kept;
}

/* Pairs the gaps that enter a vertex with those that leave it, the closest first. */
static void match_at_vertex(const closer *self, uint64_t *in, uint64_t *out, size_t count)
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

static int match_gaps(const closer *self, lam_error *err)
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
        match_at_vertex(self, in + first, out + first, end - first);
    }
    free(in);
    return 0;
}

/* Moves the end of the path, which is a loop from `first` on, into the rim. */
static int take_rim(closer *self, size_t first, lam_box *box, lam_error *err)
{
    self->vertices.count = self->points.count = self->normals.count = 0;
    *box = lam_box_empty();
    const size_t end = self->path.count;
    self->path.count = first;
    for (size_t i = first; i < end; i++) {
        const gap *at = &self->gaps.at[self->path.at[i]];
        self->place[at->from] = 0;
        const lam_vec point = lam_indexed_point(&self->surface->mesh, at->from);
        const lam_triangle beside = lam_surface_triangle(self->surface, at->side / 3);
        *box = lam_box_with(*box, point);
        if (LAM_PUSH(&self->vertices, at->from, err) < 0 ||
            LAM_PUSH(&self->points, point, err) < 0 ||
            LAM_PUSH(&self->normals, lam_unit_vec(lam_area_normal(&beside)), err) < 0)
            return -1;
    }
    return 0;
}

static int add_patch(closer *self, lam_error *err)
{
    const lam_rim rim = {self->vertices.count, self->vertices.at, self->points.at,
                         self->normals.at,     self->edges.at,    self->edges.count};
    if (LAM_RESERVE(&self->patch, rim.count, err) < 0 ||
        lam_patch_hole(&rim, (uint32_t(*)[3])self->patch.at, err) < 0)
        return -1;
    for (size_t i = 0; i + 2 < rim.count; i++) {
        const uint32_t *place = self->patch.at[i].vertex;
        const lam_face face = {
            {rim.vertices[place[0]], rim.vertices[place[1]], rim.vertices[place[2]]}};
        if (LAM_PUSH(&self->surface->mesh.faces, face, err) < 0 ||
            LAM_PUSH(&self->surface->marks, LAM_FACE_ADDED, err) < 0)
            return -1;
    }
    return 0;
}

static int close_loop(closer *self, size_t first, double widest, lam_hole_count *count,
                      lam_error *err)
{
    lam_box box;
    if (take_rim(self, first, &box, err) < 0)
        return -1;
    if (lam_length(lam_box_size(box)) > widest) {
        count->left_open++;
        return 0;
    }
    count->closed++;
    return add_patch(self, err);
}

static int close_all(closer *self, double widest, lam_hole_count *count, lam_error *err)
{
    self->place = lam_alloc(self->surface->mesh.vertices.count, sizeof *self->place, err);
    if (!self->place || find_rim_edges(self, err) < 0 || match_gaps(self, err) < 0)
        return -1;
    gap *gaps = self->gaps.at;
    for (uint32_t start = 0; start < self->gaps.count; start++) {
        for (uint32_t i = start; !gaps[i].traced; i = gaps[i].next) {
            gaps[i].traced = true;
            if (LAM_PUSH(&self->path, i, err) < 0)
                return -1;
            self->place[gaps[i].from] = (uint32_t)self->path.count;
            const uint32_t met = self->place[gaps[i].to];
            if (met > 0 && close_loop(self, met - 1, widest, count, err) < 0)
                return -1;
        }
        assert(self->path.count == 0);
    }
    return lam_surface_link(self->surface, err);
}

int lam_surface_close_holes(lam_surface *surface, double widest, lam_hole_count *count,
                            lam_error *err)
{
    closer self = {.surface = surface};
    int result = find_gaps(&self, err);
    if (result == 0 && self.gaps.count > 0)
        result = close_all(&self, widest, count, err);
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
