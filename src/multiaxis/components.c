/* Connected components of a remaining solid, by union-find over its vertices. Components whose
 * boxes meet are then merged until none do, which is quadratic in their number. */
#include "multiaxis/components.h"

#include "base/union_find.h"

enum { MAX_SHELLS = 2000 }; /* Boxes are compared in pairs. */

typedef struct {
    uint32_t root; /* A vertex. */
    lam_box box;
} component;

typedef struct {
    uint32_t *sets; /* Of vertices. */
    uint32_t
        *indexes; /* By vertex: its component, if it is a root. Room for new numbers follows. */
    LAM_ARRAY(component) components;
} division;

static uint32_t first_vertex(const lam_remaining_solid *solid, const lam_remaining_facet *facet)
{
    return solid->edges.at[facet->first].from;
}

/* Caps are the last facets, or nearly. */
static void join_shells(const lam_remaining_solid *solid, uint32_t *sets)
{
    for (size_t i = 0; i < solid->facets.count; i++) {
        const lam_remaining_facet *facet = &solid->facets.at[i];
        for (uint32_t k = facet->first; k < facet->end; k++)
            lam_union_find_union(sets, first_vertex(solid, facet), solid->edges.at[k].to);
        for (size_t k = i + 1; facet->kind == LAM_FACET_CAP && k < solid->facets.count; k++)
            if (lam_facet_is_cap_of(&solid->facets.at[k], facet->front))
                lam_union_find_union(sets, first_vertex(solid, facet),
                                     first_vertex(solid, &solid->facets.at[k]));
    }
}

static int list_components(division *self, const lam_remaining_solid *solid, lam_error *err)
{
    self->components.count = 0;
    for (uint32_t i = 0; i < solid->vertices.count; i++) {
        const uint32_t root = lam_union_find_root(self->sets, i);
        if (root == i) {
            self->indexes[i] = (uint32_t)self->components.count;
            const component added = {.root = i, .box = lam_box_empty()};
            if (LAM_PUSH(&self->components, added, err) < 0)
                return -1;
        }
        lam_box *box = &self->components.at[self->indexes[root]].box;
        *box = lam_box_with(*box, solid->vertices.at[i]);
    }
    return 0;
}

/* Returns whether any were joined. */
static bool join_neighbours(const division *self)
{
    bool joined = false;
    for (const component *a = self->components.at; a < self->components.at + self->components.count;
         a++)
        for (const component *b = self->components.at; b < a; b++)
            if (lam_box_gap(a->box, b->box) <= 0) {
                lam_union_find_union(self->sets, a->root, b->root);
                joined = true;
            }
    return joined;
}

static int find_components(division *self, const lam_remaining_solid *solid, lam_error *err)
{
    join_shells(solid, self->sets);
    do {
        if (list_components(self, solid, err) < 0)
            return -1;
    } while (self->components.count <= MAX_SHELLS && join_neighbours(self));
    return 0;
}

/* `solids` has an empty one for each component. Facets keep their order. */
static int distribute(const division *self, const lam_remaining_solid *whole,
                      lam_remaining_solid *solids, uint32_t *numbers, lam_error *err)
{
    for (uint32_t i = 0; i < whole->vertices.count; i++) {
        lam_remaining_solid *own = &solids[self->indexes[lam_union_find_root(self->sets, i)]];
        numbers[i] = (uint32_t)own->vertices.count;
        if (LAM_PUSH(&own->vertices, whole->vertices.at[i], err) < 0)
            return -1;
    }
    for (size_t i = 0; i < whole->facets.count; i++) {
        const lam_remaining_facet *old = &whole->facets.at[i];
        lam_remaining_solid *own =
            &solids[self->indexes[lam_union_find_root(self->sets, first_vertex(whole, old))]];
        lam_remaining_facet facet = *old;
        facet.first = (uint32_t)own->edges.count;
        facet.end = facet.first + (old->end - old->first);
        for (const lam_facet_edge *edge = whole->edges.at + old->first;
             edge < whole->edges.at + old->end; edge++)
            if (LAM_PUSH(&own->edges, ((lam_facet_edge){numbers[edge->from], numbers[edge->to]}),
                         err) < 0)
                return -1;
        if (LAM_PUSH(&own->facets, facet, err) < 0)
            return -1;
    }
    return 0;
}

static int replace_solid(const division *self, lam_fronts *fronts, uint32_t solid, lam_error *err)
{
    const size_t first = fronts->solids.count;
    for (size_t i = 0; i < self->components.count; i++)
        if (LAM_PUSH(&fronts->solids, (lam_remaining_solid){0}, err) < 0)
            return -1;
    lam_remaining_solid *solids = fronts->solids.at;
    if (distribute(self, &solids[solid], solids + first,
                   self->indexes + solids[solid].vertices.count, err) < 0)
        return -1;
    lam_remaining_swap(&solids[solid], &solids[--fronts->solids.count]);
    lam_remaining_free(&solids[fronts->solids.count]);
    for (size_t i = first; i < fronts->solids.count; i++)
        for (size_t k = 0; k < solids[i].facets.count; k++)
            if (solids[i].facets.at[k].kind == LAM_FACET_CAP)
                fronts->list.at[solids[i].facets.at[k].front].solid = (uint32_t)i;
    return 0;
}

int lam_fronts_divide_solid(lam_fronts *fronts, uint32_t solid, lam_error *err)
{
    const lam_remaining_solid *whole = &fronts->solids.at[solid];
    division self = {.sets = lam_union_find_new(whole->vertices.count, err),
                     .indexes = lam_alloc(2 * whole->vertices.count, sizeof(uint32_t), err)};
    int result = -1;
    if (self.sets && self.indexes)
        result = find_components(&self, whole, err);
    if (result == 0 && self.components.count > 1 && self.components.count <= MAX_SHELLS)
        result = replace_solid(&self, fronts, solid, err);
    free(self.sets);
    free(self.indexes);
    free(self.components.at);
    return result;
}
