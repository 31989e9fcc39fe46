/* Clips the solid by the plane, and finds the connected components under it by union-find. If
 * the seed does not reach them all, it clips again without the others. The cost is nearly linear
 * in the solid's edges. */
#include "multiaxis/plane_cut.h"

#include "base/union_find.h"

/* Of a connected set of vertices under the plane. */
typedef enum {
    LOOSE,    /* Wholly under the plane, with no cap: a small cavity, or a shell within another. */
    UNSEEDED, /* It reaches the plane or has a cap, but not the seed. */
    CHOSEN,   /* Part of the piece. */
} set_mark;

static uint8_t *mark_of(const lam_plane_cut *self, uint32_t vertex)
{
    return &self->marks.at[lam_union_find_root(self->sets.at, vertex)];
}

static uint32_t loop_start(const lam_clipping *low, size_t loop)
{
    return low->loop_vertices.at[loop ? low->loops.ends.at[loop - 1] : 0];
}

/* Loops of one group bound the same cut face, so they connect their sets too. */
static int find_components(lam_plane_cut *self, lam_error *err)
{
    const lam_clipping *low = &self->piece;
    const size_t count = low->part.vertices.count;
    if (LAM_RESERVE(&self->sets, count, err) < 0 || LAM_RESERVE(&self->marks, count, err) < 0)
        return -1;
    for (uint32_t i = 0; i < count; i++) {
        self->sets.at[i] = i;
        self->marks.at[i] = LOOSE;
    }
    for (size_t i = 0; i < low->part.edges.count; i++)
        lam_union_find_union(self->sets.at, low->part.edges.at[i].from, low->part.edges.at[i].to);
    for (size_t i = 0; i < low->loops.ends.count; i++)
        lam_union_find_union(self->sets.at, loop_start(low, i), loop_start(low, low->groups.at[i]));
    for (size_t i = 0; i < low->loops.ends.count; i++)
        *mark_of(self, loop_start(low, i)) = UNSEEDED;
    return 0;
}

static void choose_seeded(const lam_plane_cut *self, lam_plane_cut_seed seed)
{
    const lam_remaining_solid *low = &self->piece.part;
    for (size_t i = 0; i < low->facets.count; i++) {
        const lam_remaining_facet *facet = &low->facets.at[i];
        const bool own = seed.kind == LAM_CUT_SEED_FRONT && facet->front == seed.number;
        for (uint32_t k = facet->first; facet->kind == LAM_FACET_CAP && k < facet->end; k++) {
            uint8_t *mark = mark_of(self, low->edges.at[k].from);
            *mark = own || *mark == CHOSEN ? CHOSEN : UNSEEDED;
        }
    }
    if (seed.kind == LAM_CUT_SEED_VERTEX && self->piece.new_numbers.at[seed.number])
        *mark_of(self, self->piece.new_numbers.at[seed.number] - 1) = CHOSEN;
}

/* Chooses the loose sets that reach into the box of those chosen. Returns whether there were any.
 */
static bool choose_loose(const lam_plane_cut *self)
{
    const lam_remaining_solid *low = &self->piece.part;
    lam_box box = lam_box_empty();
    bool loose = false, chosen = false;
    for (uint32_t i = 0; i < low->vertices.count; i++) {
        const uint8_t mark = *mark_of(self, i);
        loose |= mark == LOOSE;
        box = mark == CHOSEN ? lam_box_with(box, low->vertices.at[i]) : box;
    }
    for (uint32_t i = 0; loose && i < low->edges.count; i++) {
        const lam_vec start = lam_facet_edge_start(low, i);
        uint8_t *mark = mark_of(self, low->edges.at[i].from);
        const lam_box edge =
            lam_box_with((lam_box){start, start}, low->vertices.at[low->edges.at[i].to]);
        if (*mark == LOOSE && lam_box_gap(box, edge) <= 0) {
            *mark = CHOSEN;
            chosen = true;
        }
    }
    return chosen;
}

static int clip(lam_plane_cut *self, lam_clipping *into, const lam_remaining_solid *solid,
                lam_error *err)
{
    const lam_clip_request request = {.solid = solid,
                                      .plane = self->plane,
                                      .heights = self->heights.at,
                                      .flags = self->taken.at,
                                      .keep = into == &self->piece};
    return lam_clip(into, &request, err);
}

int lam_plane_cut_find(lam_plane_cut *cut, const lam_remaining_solid *solid, const lam_plane *plane,
                       lam_plane_cut_seed seed, lam_error *err)
{
    const size_t count = solid->vertices.count;
    if (LAM_RESERVE(&cut->heights, count, err) < 0 || LAM_RESERVE(&cut->taken, count, err) < 0)
        return -1;
    cut->plane = *plane;
    for (size_t i = 0; i < count; i++) {
        cut->heights.at[i] = lam_dot(lam_sub(solid->vertices.at[i], plane->origin), plane->normal);
        cut->taken.at[i] = cut->heights.at[i] < 0;
    }
    if (clip(cut, &cut->piece, solid, err) < 0 || find_components(cut, err) < 0)
        return -1;
    if (seed.kind == LAM_CUT_SEED_ALL)
        return 0;
    choose_seeded(cut, seed);
    while (choose_loose(cut))
        continue;
    bool all = true;
    for (size_t i = 0; i < count; i++)
        if (cut->taken.at[i] && *mark_of(cut, cut->piece.new_numbers.at[i] - 1) != CHOSEN)
            all = cut->taken.at[i] = false;
    return all ? 0 : clip(cut, &cut->piece, solid, err);
}

int lam_plane_cut_remove(lam_plane_cut *cut, lam_remaining_solid *solid, lam_facet_kind kind,
                         uint32_t front, lam_error *err)
{
    for (size_t i = 0; kind == LAM_FACET_CAP && i < solid->facets.count; i++) {
        lam_remaining_facet *facet = &solid->facets.at[i];
        for (uint32_t k = facet->first; facet->kind == LAM_FACET_CAP && k < facet->end; k++)
            if (cut->taken.at[solid->edges.at[k].from])
                facet->kind = LAM_FACET_LAID;
    }
    const lam_remaining_facet model = {
        .normal = lam_scale(cut->plane.normal, -1), .kind = kind, .front = front};
    if (clip(cut, &cut->rest, solid, err) < 0 || lam_clipping_close(&cut->rest, model, err) < 0)
        return -1;
    lam_remaining_swap(solid, &cut->rest.part);
    return 0;
}

void lam_plane_cut_free(lam_plane_cut *cut)
{
    lam_clipping_free(&cut->piece);
    lam_clipping_free(&cut->rest);
    free(cut->heights.at);
    free(cut->taken.at);
    free(cut->sets.at);
    free(cut->marks.at);
}
