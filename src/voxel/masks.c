/* Voxel-wise operations on stored volumes. Each maps or merges runs, layer by layer, in time
 * that is linear in their number. */
#include "voxel/masks.h"

#include <assert.h>

typedef struct {
    const lam_volume *a, *b;
    const uint32_t *table;
    bool paints;
    uint32_t argument;
} operands;

static int map_layer(const void *context, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                     lam_error *err)
{
    const operands *self = context;
    lam_layer *from = lam_volume_read(self->a, z, &scratch->buffers[0], err);
    if (!from)
        return -1;
    lam_layer_swap(layer, from);
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++)
        run->value = self->table ? self->table[run->value] : !run->value;
    lam_layer_join_runs(layer);
    return 0;
}

const lam_volume *lam_volume_map(lam_scope *scope, const lam_volume *volume, const uint32_t *table)
{
    if (!volume)
        return NULL;
    lam_volume_generator generator = lam_generator_like(volume);
    generator.make = map_layer;
    generator.context = &(operands){.a = volume, .table = table};
    for (uint32_t value = 0; table && value <= volume->largest; value++)
        generator.largest = LAM_MAX(generator.largest, table[value]);
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_mask_of_roles(lam_scope *scope, const lam_volume *volume,
                                    const lam_materials *materials, unsigned roles)
{
    uint32_t table[LAM_MAX_MATERIALS + 1] = {0};
    for (uint32_t i = 0; i < materials->count; i++)
        table[i + 1] = roles >> materials->at[i].role & 1;
    return lam_volume_map(scope, volume, table);
}

const lam_volume *lam_mask_not(lam_scope *scope, const lam_volume *a)
{
    return lam_volume_map(scope, a, NULL);
}

/* A truth table has a bit for each case. */
enum { ONLY_A = 1 << 1, ONLY_B = 1 << 2, BOTH = 1 << 3 };

static uint32_t by_truth_table(uint32_t a, uint32_t b, uint32_t cases)
{
    return cases >> ((a != 0) + 2 * (b != 0)) & 1;
}

static uint32_t painted(uint32_t a, uint32_t b, uint32_t value)
{
    return b ? value : a;
}

static int merge_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                       lam_layer *layer, lam_error *err)
{
    const operands *self = context;
    const lam_layer *a = lam_volume_read(self->a, z, &scratch->buffers[0], err);
    const lam_layer *b = a ? lam_volume_read(self->b, z, &scratch->buffers[1], err) : NULL;
    if (!b)
        return -1;
    if (self->paints)
        return lam_layer_merge(layer, a, b, painted, self->argument, err);
    return lam_layer_merge(layer, a, b, by_truth_table, self->argument, err);
}

static const lam_volume *merge(lam_scope *scope, operands both)
{
    if (!both.a || !both.b)
        return NULL;
    assert(memcmp(both.a->size, both.b->size, sizeof both.a->size) == 0);
    lam_volume_generator generator = lam_generator_like(both.a);
    generator.make = merge_layer;
    generator.context = &both;
    generator.largest = both.paints ? LAM_MAX(both.a->largest, both.argument) : 1;
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_mask_and(lam_scope *scope, const lam_volume *a, const lam_volume *b)
{
    return merge(scope, (operands){.a = a, .b = b, .argument = BOTH});
}

const lam_volume *lam_mask_or(lam_scope *scope, const lam_volume *a, const lam_volume *b)
{
    return merge(scope, (operands){.a = a, .b = b, .argument = ONLY_A | ONLY_B | BOTH});
}

const lam_volume *lam_mask_minus(lam_scope *scope, const lam_volume *a, const lam_volume *b)
{
    return merge(scope, (operands){.a = a, .b = b, .argument = ONLY_A});
}

const lam_volume *lam_volume_paint(lam_scope *scope, const lam_volume *volume,
                                   const lam_volume *mask, uint32_t value)
{
    return merge(scope, (operands){.a = volume, .b = mask, .paints = true, .argument = value});
}

int lam_volume_tally_within(lam_scope *scope, const lam_volume *volume, const lam_volume *mask,
                            uint64_t *counts)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *within = lam_volume_paint(scope, volume, lam_mask_not(scope, mask), 0);
    if (!within)
        return -1;
    /* The tally will count all that is outside the mask as 0, so that entry is worked out here. */
    const uint64_t empty = counts[0] + mask->filled - within->filled;
    int status = 0;
    lam_layer_buffer buffer = {0};
    for (uint32_t z = 0; status == 0 && z < within->size[LAM_Z]; z++) {
        const lam_layer *layer = lam_volume_read(within, z, &buffer, scope->err);
        if (layer)
            lam_layer_tally(layer, counts);
        else
            status = -1;
    }
    counts[0] = empty;
    lam_layer_buffer_free(&buffer);
    lam_scope_keep(scope, mark, NULL);
    return status;
}
