/* A greedy topological order. After a layer comes its child, if all of that child's parents are
 * placed and it would obstruct no earlier layer that is still to come; else the earliest layer
 * not yet placed. A BVH of what the nozzle sweeps on each layer gives those that a child
 * could obstruct. */
#include "multiaxis/sequence.h"

#include <assert.h>

#include "geom/bvh.h"

typedef struct {
    uint32_t place;   /* In the new order, plus 1; or 0. */
    uint32_t next;    /* The first layer that rests on it, by choice in its section; or 0. */
    uint32_t section; /* The new number, plus 1, of the section with this old number; or 0. */
} entry;

/* The layers `first` to `last`. */
typedef struct {
    uint32_t first, last;
} layer_range;

typedef struct {
    const lam_nozzle *nozzle;
    entry *entries;      /* By layer. */
    lam_bvh sweeps;      /* Of layers. */
    layer_range *ranges; /* By node: what its layers lie in. */
    uint32_t oldest;     /* The earliest layer not yet placed. */
    uint32_t candidate;
} sequencer;

static lam_float_box swept_box(const void *nozzle, uint32_t layer)
{
    return lam_float_box_around(lam_nozzle_swept_box(nozzle, layer));
}

static int index_sweeps(sequencer *self, uint32_t count, lam_error *err)
{
    lam_bvh *tree = &self->sweeps;
    if (lam_bvh_build_all(tree, count, swept_box, self->nozzle, err) < 0)
        return -1;
    self->ranges = lam_alloc(tree->nodes.count, sizeof *self->ranges, err);
    if (!self->ranges)
        return -1;
    for (size_t n = 0; n < tree->nodes.count; n++) {
        layer_range range = {.first = UINT32_MAX, .last = 0};
        for (uint32_t i = tree->nodes.at[n].first; i < tree->nodes.at[n].end; i++) {
            range.first = LAM_MIN(range.first, tree->items.at[i].id);
            range.last = LAM_MAX(range.last, tree->items.at[i].id);
        }
        self->ranges[n] = range;
    }
    return 0;
}

static bool may_hold_earlier_unplaced(void *context, const lam_bvh_node *node)
{
    const sequencer *self = context;
    const layer_range range = self->ranges[node - self->sweeps.nodes.at];
    return range.first < self->candidate && range.last >= self->oldest;
}

static int is_obstructed(void *context, uint32_t layer)
{
    const sequencer *self = context;
    return layer < self->candidate && !self->entries[layer].place &&
           lam_nozzle_meets(self->nozzle, layer, self->candidate);
}

static bool is_ready(sequencer *self, uint32_t layer)
{
    const lam_slice *slice = &self->nozzle->plan->slices.at[layer];
    if (self->entries[layer].place)
        return false;
    for (size_t i = slice->parents.count; i-- > 0;)
        if (!self->entries[slice->parents.at[i]].place)
            return false;
    const lam_float_box box = lam_float_box_around(lam_nozzle_hull_box(self->nozzle, layer));
    self->candidate = layer;
    return !lam_bvh_traverse(&self->sweeps, &box, may_hold_earlier_unplaced, is_obstructed, self);
}

static void place_layers(sequencer *self, uint32_t count)
{
    entry *entries = self->entries;
    const lam_slice *layers = self->nozzle->plan->slices.at;
    for (uint32_t i = 0; i < count; i++)
        for (size_t k = 0; k < layers[i].parents.count; k++) {
            const uint32_t parent = layers[i].parents.at[k];
            if (!entries[parent].next || layers[parent].section == layers[i].section)
                entries[parent].next = i;
        }
    for (uint32_t place = 1, next = 0; place <= count; place++) {
        while (entries[self->oldest].place)
            self->oldest++;
        const uint32_t layer = next && is_ready(self, next) ? next : self->oldest;
        assert(!entries[layer].place);
        entries[layer].place = place;
        next = entries[layer].next;
    }
}

static int find_order(const lam_nozzle *nozzle, entry *entries, uint32_t count, lam_error *err)
{
    sequencer self = {.nozzle = nozzle, .entries = entries};
    const int status = index_sweeps(&self, count, err);
    if (status == 0)
        place_layers(&self, count);
    lam_bvh_free(&self.sweeps);
    free(self.ranges);
    return status;
}

int64_t lam_sequence(const lam_nozzle *nozzle, lam_error *err)
{
    const uint32_t count = (uint32_t)nozzle->plan->slices.count;
    lam_slice *layers = nozzle->plan->slices.at;
    entry *entries = lam_alloc(count, sizeof *entries, err);
    if (!entries || find_order(nozzle, entries, count, err) < 0) {
        free(entries);
        return -1;
    }
    for (uint32_t i = 0; i < count; i++) {
        layers[i].id = entries[i].place - 1;
        for (size_t k = 0; k < layers[i].parents.count; k++)
            layers[i].parents.at[k] = entries[layers[i].parents.at[k]].place - 1;
    }
    /* Permutes the layers in place, and numbers sections as they first appear. */
    uint32_t sections = 0;
    for (uint32_t i = 0; i < count; i++) {
        while (layers[i].id != i)
            lam_slice_swap(&layers[i], &layers[layers[i].id]);
        uint32_t *section = &entries[layers[i].section].section;
        *section = *section ? *section : ++sections;
        layers[i].section = *section - 1;
    }
    free(entries);
    return sections;
}
