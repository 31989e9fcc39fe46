/* Overlays several voxel sources on one grid. They are driven in step, batch by batch, and each
 * layer is a merge of their runs. */
#include "voxelize/slices.h"

#include <assert.h>

typedef struct {
    lam_voxels base;
    const lam_overlay_part *parts;
    size_t count;
} overlay;

typedef struct {
    const overlay *owner;
    void **scratches; /* One for each part. */
    lam_layer upper, spare;
} workspace;

static uint32_t uppermost(uint32_t under, uint32_t over, uint32_t unused)
{
    (void)unused;
    return over ? over : under;
}

int lam_layer_cover(lam_layer *layer, const lam_layer *over, lam_layer *spare, lam_error *err)
{
    if (lam_layer_merge(spare, layer, over, uppermost, 0, err) < 0)
        return -1;
    lam_layer_swap(layer, spare);
    return 0;
}

static int claim_all(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const overlay *self = (const overlay *)voxels;
    workspace *work = scratch;
    work->owner = self;
    if (!work->scratches)
        work->scratches = lam_alloc(self->count, sizeof(void *), err);
    if (!work->scratches)
        return -1;
    for (size_t i = 0; i < self->count; i++) {
        lam_voxels *part = self->parts[i].voxels;
        if (!work->scratches[i])
            work->scratches[i] = lam_alloc(1, part->methods->scratch_size, err);
        const uint32_t end = batch->end;
        if (!work->scratches[i] || part->methods->claim(part, work->scratches[i], batch, err) < 0)
            return -1;
        assert(i == 0 || batch->end == end);
        (void)end;
    }
    return 0;
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const overlay *self = (const overlay *)voxels;
    workspace *work = scratch;
    for (size_t i = 0; i < self->count; i++) {
        lam_voxels *part = self->parts[i].voxels;
        if (part->methods->make(part, work->scratches[i], z, i ? &work->upper : layer, err) < 0)
            return -1;
        if (i > 0 && lam_layer_cover(layer, &work->upper, &work->spare, err) < 0)
            return -1;
    }
    return 0;
}

typedef struct {
    const lam_error *err;
    const char *name;
} relay;

static void warn_by_name(void *context, const char *message)
{
    const relay *self = context;
    lam_warn(self->err, "%s: %s", self->name, message);
}

static int finish_all(lam_voxels *voxels, lam_error *err)
{
    const overlay *self = (const overlay *)voxels;
    for (size_t i = 0; i < self->count; i++) {
        const lam_overlay_part *part = &self->parts[i];
        const lam_listener listener = {.warn = warn_by_name,
                                       .context = &(relay){.err = err, .name = part->name}};
        lam_error own = {.listener = &listener};
        part->voxels->header.layers = voxels->header.layers;
        if (part->voxels->methods->finish(part->voxels, &own) < 0)
            return lam_fail(err, own.code, "%s: %s", part->name, own.message);
    }
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    for (size_t i = 0; work->scratches && i < work->owner->count; i++) {
        if (work->scratches[i])
            work->owner->parts[i].voxels->methods->free_scratch(work->scratches[i]);
        free(work->scratches[i]);
    }
    free(work->scratches);
    lam_layer_free(&work->upper);
    lam_layer_free(&work->spare);
}

lam_voxels *lam_overlay(const lam_overlay_part *parts, size_t count, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_all,
                                             .make = make_layer,
                                             .finish = finish_all,
                                             .free_scratch = free_workspace,
                                             .starts_anywhere = true};
    overlay *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->parts = parts;
    self->count = count;
    if (lam_header_copy(&self->base.header, &parts[0].voxels->header, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}
