/* Sweeps a mask along Z. Each layer depends on the one before, so one thread merges them in
 * turn, in time that is linear in the runs, and spools the results; these are then read back
 * from the bottom up. */
#include "voxel/sweep.h"

typedef struct {
    const lam_volume *sources, *stops; /* There may be no stops. */
    bool downward;
    lam_volume swept; /* Its layers are in the order of the sweep. */
} sweeper;

typedef struct {
    lam_layer carried, spare;
    lam_layer_buffer buffer;
} workspace;

static uint32_t overlaid(uint32_t carried, uint32_t mask, uint32_t value)
{
    return mask ? value : carried;
}

static int overlay(workspace *work, const lam_volume *mask, uint32_t z, uint32_t value,
                   lam_error *err)
{
    const lam_layer *layer = lam_volume_read(mask, z, &work->buffer, err);
    if (!layer)
        return -1;
    lam_layer_swap(&work->carried, &work->spare);
    return lam_layer_merge(&work->carried, &work->spare, layer, overlaid, value, err);
}

/* Turns a layer's number into its place in the sweep, and back. */
static uint32_t in_order(const sweeper *self, uint32_t z)
{
    return self->downward ? self->sources->size[LAM_Z] - 1 - z : z;
}

static int carry(const sweeper *self, workspace *work, lam_error *err)
{
    const lam_layer_shape shape = {
        .width = self->sources->size[LAM_X], .height = self->sources->size[LAM_Y], .largest = 1};
    if (lam_layer_fill(&work->carried, shape.width, shape.height, 0, err) < 0)
        return -1;
    for (uint32_t i = 0; i < self->sources->size[LAM_Z]; i++) {
        const uint32_t z = in_order(self, i);
        if (self->stops && overlay(work, self->stops, z, 0, err) < 0)
            return -1;
        if (overlay(work, self->sources, z, 1, err) < 0)
            return -1;
        lam_buffer *bytes = &work->buffer.bytes;
        bytes->size = 0;
        if (lam_layer_encode(&work->carried, shape, bytes, err) < 0 ||
            lam_spool_add(self->swept.spool, lam_buffer_bytes(bytes), err) < 0)
            return -1;
    }
    return 0;
}

static int fetch_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                       lam_layer *layer, lam_error *err)
{
    const sweeper *self = context;
    lam_layer *stored = lam_volume_read(&self->swept, in_order(self, z), scratch->buffers, err);
    if (!stored)
        return -1;
    lam_layer_swap(layer, stored);
    return 0;
}

static const lam_volume *sweep(lam_scope *scope, sweeper self)
{
    lam_volume_generator generator = lam_generator_like(self.sources);
    generator.make = fetch_layer;
    generator.context = &self;
    self.swept = (lam_volume){.largest = 1, .spool = lam_spool_new(LAM_SPOOL_MEMORY, scope->err)};
    memcpy(self.swept.size, generator.size, sizeof generator.size);
    workspace work = {0};
    const lam_volume *result = NULL;
    if (self.swept.spool && carry(&self, &work, scope->err) == 0)
        result = lam_volume_make(scope, &generator);
    lam_layer_free(&work.carried);
    lam_layer_free(&work.spare);
    lam_layer_buffer_free(&work.buffer);
    lam_spool_free(self.swept.spool);
    return result;
}

const lam_volume *lam_mask_fall(lam_scope *scope, const lam_volume *sources,
                                const lam_volume *stops)
{
    if (!sources || !stops)
        return NULL;
    return sweep(scope, (sweeper){.sources = sources, .stops = stops, .downward = true});
}

const lam_volume *lam_mask_rise(lam_scope *scope, const lam_volume *sources)
{
    return sources ? sweep(scope, (sweeper){.sources = sources}) : NULL;
}
