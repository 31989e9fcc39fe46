#include "multiaxis/plane_cut.h"

#include "base/union_find.h"

/* Of a connected set of vertices under the plane. */
typedef enum {
    LOOSE, /* Wholly under the plane, with no cap: a small cavity, or a shell within another. */
    ALIEN,
    CHOSEN,
} set_mark;

static uint8_t *mark_of(const lam_knife *self, uint32_t vertex)
{
    return &self->marks.at[lam_union_find_root(self->sets.at, vertex)];
}

static uint32_t loop_start(const lam_clipping *low, size_t loop)
{
    return low->loop_vertices.at[loop ? low->loops.ends.at[loop - 1] : 0];
}

static int connect(lam_knife *self, lam_error *err)
{
    const lam_clipping *low = &self->piece;
    const size_t count = low->part.vertices.count;
    if (LAM_RESERVE(&self->sets, count, err) < 0 || LAM_RESERVE(&self->marks, count, err) < 0)
        return -1;
    for (uint32_t i = 0; i < count; i++) {
        self->sets.at[i] = i;
        self->marks.at[i] = LOOSE;
    }
    for (size_t i = 0; i < low->part.sides.count; i++)
        lam_union_find_union(self->sets.at, low->part.sides.at[i].from, low->part.sides.at[i].to);
    for (size_t i = 0; i < low->loops.ends.count; i++)
        lam_union_find_union(self->sets.at, loop_start(low, i), loop_start(low, low->groups.at[i]));
    for (size_t i = 0; i < low->loops.ends.count; i++)
        *mark_of(self, loop_start(low, i)) = ALIEN;
    return 0;
}

static void choose_seeded(const lam_knife *self, lam_seed seed)
{
    const lam_stock *low = &self->piece.part;
    for (size_t i = 0; i < low->facets.count; i++) {
        const lam_facet *facet = &low->facets.at[i];
        const bool own = seed.kind == LAM_SEED_FRONT && facet->front == seed.number;
        for (uint32_t k = facet->first; facet->kind == LAM_CAP && k < facet->end; k++) {
            uint8_t *mark = mark_of(self, low->sides.at[k].from);
            *mark = own || *mark == CHOSEN ? CHOSEN : ALIEN;
        }
    }
    if (seed.kind == LAM_SEED_VERTEX && self->piece.places.at[seed.number])
        *mark_of(self, self->piece.places.at[seed.number] - 1) = CHOSEN;
}

/* Chooses the loose sets that reach into the box of those chosen. Returns whether there were any.
 */
static bool choose_loose(const lam_knife *self)
{
    const lam_stock *low = &self->piece.part;
    lam_box box = lam_box_empty();
    bool loose = false, chosen = false;
    for (uint32_t i = 0; i < low->vertices.count; i++) {
        const uint8_t mark = *mark_of(self, i);
        loose |= mark == LOOSE;
        box = mark == CHOSEN ? lam_box_with(box, low->vertices.at[i]) : box;
    }
    for (uint32_t i = 0; loose && i < low->sides.count; i++) {
        const lam_vec start = lam_side_start(low, i);
        uint8_t *mark = mark_of(self, low->sides.at[i].from);
        const lam_box side =
            lam_box_with((lam_box){start, start}, low->vertices.at[low->sides.at[i].to]);
        if (*mark == LOOSE && lam_box_gap(box, side) <= 0) {
            *mark = CHOSEN;
            chosen = true;
        }
    }
    return chosen;
}

static int clip(lam_knife *self, lam_clipping *into, const lam_stock *stock, lam_error *err)
{
    const lam_clip_request request = {stock, self->plane, self->heights.at, self->taken.at,
                                      into == &self->piece};
    return lam_clip(into, &request, err);
}

int lam_knife_try(lam_knife *knife, const lam_stock *stock, const lam_plane *plane, lam_seed seed,
                  lam_error *err)
{
    const size_t count = stock->vertices.count;
    if (LAM_RESERVE(&knife->heights, count, err) < 0 || LAM_RESERVE(&knife->taken, count, err) < 0)
        return -1;
    knife->plane = *plane;
    for (size_t i = 0; i < count; i++) {
        knife->heights.at[i] =
            lam_dot(lam_sub(stock->vertices.at[i], plane->origin), plane->normal);
        knife->taken.at[i] = knife->heights.at[i] < 0;
    }
    if (clip(knife, &knife->piece, stock, err) < 0 || connect(knife, err) < 0)
        return -1;
    if (seed.kind == LAM_SEED_ALL)
        return 0;
    choose_seeded(knife, seed);
    while (choose_loose(knife))
        continue;
    bool all = true;
    for (size_t i = 0; i < count; i++)
        if (knife->taken.at[i] && *mark_of(knife, knife->piece.places.at[i] - 1) != CHOSEN)
            all = knife->taken.at[i] = false;
    return all ? 0 : clip(knife, &knife->piece, stock, err);
}

int lam_knife_take(lam_knife *knife, lam_stock *stock, lam_facet_kind kind, uint32_t front,
                   lam_error *err)
{
    for (size_t i = 0; kind == LAM_CAP && i < stock->facets.count; i++) {
        lam_facet *facet = &stock->facets.at[i];
        for (uint32_t k = facet->first; facet->kind == LAM_CAP && k < facet->end; k++)
            if (knife->taken.at[stock->sides.at[k].from])
                facet->kind = LAM_LAID;
    }
    const lam_facet model = {lam_scale(knife->plane.normal, -1), .kind = kind, .front = front};
    if (clip(knife, &knife->rest, stock, err) < 0 ||
        lam_clipping_close(&knife->rest, model, err) < 0)
        return -1;
    lam_stock_swap(stock, &knife->rest.part);
    return 0;
}

void lam_knife_free(lam_knife *knife)
{
    lam_clipping_free(&knife->piece);
    lam_clipping_free(&knife->rest);
    free(knife->heights.at);
    free(knife->taken.at);
    free(knife->sets.at);
    free(knife->marks.at);
}
