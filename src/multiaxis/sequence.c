/* A greedy topological order. After a layer comes its child, if all of that child's parents are
 * placed and it would obstruct no earlier layer that is still to come; else the earliest layer
 * not yet placed. At worst, the collision tests are quadratic in the layers. */
#include "multiaxis/sequence.h"

#include <assert.h>

typedef struct {
    uint32_t place;   /* In the new order, plus 1; or 0. */
    uint32_t next;    /* The first layer that rests on it, by choice in its section; or 0. */
    uint32_t section; /* The new number, plus 1, of the section with this old number; or 0. */
} entry;

static bool is_ready(const lam_nozzle *nozzle, const entry *entries, uint32_t oldest,
                     uint32_t layer)
{
    const lam_slice *slice = &nozzle->plan->slices.at[layer];
    for (size_t i = 0; i < slice->parents.count; i++)
        if (!entries[slice->parents.at[i]].place)
            return false;
    for (uint32_t i = oldest; i < layer; i++)
        if (!entries[i].place && lam_nozzle_meets(nozzle, i, layer))
            return false;
    return !entries[layer].place;
}

static void find_order(const lam_nozzle *nozzle, entry *entries, uint32_t count)
{
    const lam_slice *layers = nozzle->plan->slices.at;
    for (uint32_t i = 0; i < count; i++)
        for (size_t k = 0; k < layers[i].parents.count; k++) {
            const uint32_t parent = layers[i].parents.at[k];
            if (!entries[parent].next || layers[parent].section == layers[i].section)
                entries[parent].next = i;
        }
    for (uint32_t place = 1, oldest = 0, next = 0; place <= count; place++) {
        while (entries[oldest].place)
            oldest++;
        const uint32_t layer = next && is_ready(nozzle, entries, oldest, next) ? next : oldest;
        assert(!entries[layer].place);
        entries[layer].place = place;
        next = entries[layer].next;
    }
}

int64_t lam_sequence(const lam_nozzle *nozzle, lam_error *err)
{
    const uint32_t count = (uint32_t)nozzle->plan->slices.count;
    lam_slice *layers = nozzle->plan->slices.at;
    entry *entries = lam_alloc(count, sizeof *entries, err);
    if (!entries)
        return -1;
    find_order(nozzle, entries, count);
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
