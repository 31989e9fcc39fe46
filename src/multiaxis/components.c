#include "multiaxis/components.h"

#include "base/union_find.h"

enum { MAX_SHELLS = 2000 }; /* Boxes are compared in pairs. */

typedef struct {
    uint32_t root; /* A vertex. */
    lam_box box;
} part;

typedef struct {
    uint32_t *sets;   /* Of vertices. */
    uint32_t *places; /* By vertex: its part, if it is a root. Room for new numbers follows. */
    LAM_ARRAY(part) parts;
} division;

static uint32_t first_vertex(const lam_stock *stock, const lam_facet *facet)
{
    return stock->sides.at[facet->first].from;
}

/* Caps are the last facets, or nearly. */
static void join_shells(const lam_stock *stock, uint32_t *sets)
{
    for (size_t i = 0; i < stock->facets.count; i++) {
        const lam_facet *facet = &stock->facets.at[i];
        for (uint32_t k = facet->first; k < facet->end; k++)
            lam_union_find_union(sets, first_vertex(stock, facet), stock->sides.at[k].to);
        for (size_t k = i + 1; facet->kind == LAM_CAP && k < stock->facets.count; k++)
            if (lam_facet_is_cap_of(&stock->facets.at[k], facet->front))
                lam_union_find_union(sets, first_vertex(stock, facet),
                                     first_vertex(stock, &stock->facets.at[k]));
    }
}

static int list_parts(division *self, const lam_stock *stock, lam_error *err)
{
    self->parts.count = 0;
    for (uint32_t i = 0; i < stock->vertices.count; i++) {
        const uint32_t root = lam_union_find_root(self->sets, i);
        if (root == i) {
            self->places[i] = (uint32_t)self->parts.count;
            if (LAM_PUSH(&self->parts, ((part){i, lam_box_empty()}), err) < 0)
                return -1;
        }
        lam_box *box = &self->parts.at[self->places[root]].box;
        *box = lam_box_with(*box, stock->vertices.at[i]);
    }
    return 0;
}

/* Returns whether any were joined. */
static bool join_neighbours(const division *self)
{
    bool joined = false;
    for (const part *a = self->parts.at; a < self->parts.at + self->parts.count; a++)
        for (const part *b = self->parts.at; b < a; b++)
            if (lam_box_gap(a->box, b->box) <= 0) {
                lam_union_find_union(self->sets, a->root, b->root);
                joined = true;
            }
    return joined;
}

/* `stocks` has an empty one for each part. Facets keep their order. */
static int deal_out(const division *self, const lam_stock *whole, lam_stock *stocks,
                    uint32_t *numbers, lam_error *err)
{
    for (uint32_t i = 0; i < whole->vertices.count; i++) {
        lam_stock *own = &stocks[self->places[lam_union_find_root(self->sets, i)]];
        numbers[i] = (uint32_t)own->vertices.count;
        if (LAM_PUSH(&own->vertices, whole->vertices.at[i], err) < 0)
            return -1;
    }
    for (size_t i = 0; i < whole->facets.count; i++) {
        const lam_facet *old = &whole->facets.at[i];
        lam_stock *own =
            &stocks[self->places[lam_union_find_root(self->sets, first_vertex(whole, old))]];
        lam_facet facet = *old;
        facet.first = (uint32_t)own->sides.count;
        facet.end = facet.first + (old->end - old->first);
        for (const lam_side *side = whole->sides.at + old->first; side < whole->sides.at + old->end;
             side++)
            if (LAM_PUSH(&own->sides, ((lam_side){numbers[side->from], numbers[side->to]}), err) <
                0)
                return -1;
        if (LAM_PUSH(&own->facets, facet, err) < 0)
            return -1;
    }
    return 0;
}

static int hand_out(const division *self, lam_fronts *fronts, uint32_t stock, lam_error *err)
{
    const size_t first = fronts->stocks.count;
    for (size_t i = 0; i < self->parts.count; i++)
        if (LAM_PUSH(&fronts->stocks, (lam_stock){0}, err) < 0)
            return -1;
    lam_stock *stocks = fronts->stocks.at;
    if (deal_out(self, &stocks[stock], stocks + first, self->places + stocks[stock].vertices.count,
                 err) < 0)
        return -1;
    lam_stock_swap(&stocks[stock], &stocks[--fronts->stocks.count]);
    lam_stock_free(&stocks[fronts->stocks.count]);
    for (size_t i = first; i < fronts->stocks.count; i++)
        for (size_t k = 0; k < stocks[i].facets.count; k++)
            if (stocks[i].facets.at[k].kind == LAM_CAP)
                fronts->list.at[stocks[i].facets.at[k].front].stock = (uint32_t)i;
    return 0;
}

int lam_fronts_divide_stock(lam_fronts *fronts, uint32_t stock, lam_error *err)
{
    const lam_stock *whole = &fronts->stocks.at[stock];
    division self = {lam_union_find_new(whole->vertices.count, err),
                     .places = lam_alloc(2 * whole->vertices.count, sizeof(uint32_t), err)};
    int result = -1;
    if (self.sets && self.places) {
        join_shells(whole, self.sets);
        while ((result = list_parts(&self, whole, err)) == 0 && self.parts.count <= MAX_SHELLS &&
               join_neighbours(&self))
            continue;
    }
    if (result == 0 && self.parts.count > 1 && self.parts.count <= MAX_SHELLS)
        result = hand_out(&self, fronts, stock, err);
    free(self.sets);
    free(self.places);
    free(self.parts.at);
    return result;
}
