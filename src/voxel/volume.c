#include "voxel/volume.h"

#include "base/pool.h"

enum { BATCH = 16 };

const lam_volume *lam_scope_keep(lam_scope *scope, size_t since, const lam_volume *kept)
{
    size_t count = since;
    for (size_t i = since; i < scope->volumes.count; i++) {
        lam_volume *volume = scope->volumes.at[i];
        if (volume == kept) {
            scope->volumes.at[count++] = volume;
        } else {
            lam_spool_free(volume->spool);
            free(volume);
        }
    }
    scope->volumes.count = count;
    return kept;
}

void lam_scope_free(lam_scope *scope)
{
    lam_scope_keep(scope, 0, NULL);
    free(scope->volumes.at);
    *scope = (lam_scope){.err = scope->err};
}

static lam_layer_shape shape_of(const lam_volume *volume)
{
    return (lam_layer_shape){.width = volume->size[LAM_X],
                             .height = volume->size[LAM_Y],
                             .largest = volume->largest,
                             .packed = volume->packs};
}

static int decode(const lam_volume *volume, uint32_t z, lam_buffer *scratch, lam_layer *layer,
                  lam_error *err)
{
    lam_bytes bytes;
    if (lam_spool_get(volume->spool, z, scratch, &bytes, err) < 0)
        return -1;
    return lam_layer_decode(layer, bytes, shape_of(volume), err);
}

lam_layer *lam_volume_read(const lam_volume *volume, uint32_t z, lam_layer_buffer *buffer,
                           lam_error *err)
{
    if (decode(volume, z, &buffer->bytes, &buffer->layer, err) < 0 ||
        lam_layer_unpack(&buffer->layer, err) < 0)
        return NULL;
    return &buffer->layer;
}

void lam_layer_buffer_free(lam_layer_buffer *buffer)
{
    lam_layer_free(&buffer->layer);
    lam_buffer_free(&buffer->bytes);
}

/* What goes before each encoded layer in a batch's result. */
typedef struct {
    uint64_t size, filled;
} record_head;

static int encode_layer(void *context, const lam_visit *visit, lam_error *err)
{
    lam_buffer *result = visit->result;
    const size_t start = result->size;
    record_head own = {.filled = lam_layer_filled(visit->layer)};
    lam_buffer_append(result, &own, sizeof own);
    if (lam_layer_encode(visit->layer, shape_of(context), result, err) < 0)
        return -1;
    own.size = result->size - start - sizeof own;
    memcpy(result->data + start, &own, sizeof own);
    return 0;
}

static int store_batch(void *context, lam_span batch, lam_bytes result, lam_error *err)
{
    lam_volume *volume = context;
    const uint8_t *at = result.data;
    for (uint32_t z = batch.first; z < batch.end; z++) {
        record_head own;
        memcpy(&own, at, sizeof own);
        if (lam_spool_add(volume->spool, (lam_bytes){at + sizeof own, own.size}, err) < 0)
            return -1;
        volume->filled += own.filled;
        at += sizeof own + own.size;
    }
    return 0;
}

static const lam_volume *load(lam_scope *scope, lam_voxels *voxels, uint32_t largest)
{
    lam_volume *volume = lam_alloc(1, sizeof *volume, scope->err);
    /* NOLINTNEXTLINE(bugprone-sizeof-expression): the array does hold pointers. */
    if (!volume || LAM_PUSH(&scope->volumes, volume, scope->err) < 0) {
        free(volume);
        return NULL;
    }
    memcpy(volume->size, voxels->header.grid.size, sizeof volume->size);
    volume->size[LAM_Z] = voxels->header.layers.end - voxels->header.layers.first;
    volume->largest = largest;
    volume->packs = voxels->packs;
    volume->spool = lam_spool_new(LAM_SPOOL_MEMORY, scope->err);
    const lam_visitor visitor = {
        .visit = encode_layer, .deliver = store_batch, .takes_packed = true};
    if (!volume->spool || lam_voxels_scan(voxels, &visitor, volume, scope->err) < 0)
        return NULL;
    return volume;
}

const lam_volume *lam_volume_load(lam_scope *scope, lam_voxels *voxels)
{
    return voxels ? load(scope, voxels, lam_header_layer_shape(&voxels->header).largest) : NULL;
}

/* A generator as a source. */
typedef struct {
    lam_voxels base;
    lam_volume_generator generator;
    uint32_t first; /* The number of the generator's layer 0. */
} generated;

typedef struct {
    lam_volume_scratch thread;
    void (*free_own)(void *own);
} workspace;

static int claim_batch(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const lam_volume_generator *generator = &((const generated *)voxels)->generator;
    workspace *work = scratch;
    batch->end = LAM_MIN(batch->end, batch->first + (generator->batch ? generator->batch : BATCH));
    work->free_own = generator->free_own;
    if (!work->thread.own)
        work->thread.own = lam_alloc(1, generator->own_size, err);
    return work->thread.own ? 0 : -1;
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const lam_volume_generator *generator = &((const generated *)voxels)->generator;
    return generator->make(generator->context, &((workspace *)scratch)->thread,
                           z - ((const generated *)voxels)->first, layer, err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    if (work->thread.own && work->free_own)
        work->free_own(work->thread.own);
    free(work->thread.own);
    lam_spans_free(&work->thread.spans);
    for (size_t i = 0; i < LAM_COUNT(work->thread.buffers); i++)
        lam_layer_buffer_free(&work->thread.buffers[i]);
}

static lam_voxels *new_source(const lam_volume_generator *generator, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_batch,
                                             .make = make_layer,
                                             .free_scratch = free_workspace,
                                             .starts_anywhere = true};
    generated *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->generator = *generator;
    memcpy(self->base.header.grid.size, generator->size, sizeof generator->size);
    self->base.header.layers.end = generator->size[LAM_Z];
    return &self->base;
}

const lam_volume *lam_volume_make(lam_scope *scope, const lam_volume_generator *generator)
{
    lam_voxels *voxels = new_source(generator, scope->err);
    const lam_volume *volume = voxels ? load(scope, voxels, generator->largest) : NULL;
    lam_voxels_free(voxels);
    return volume;
}

static int copy_layer(const void *volume, lam_volume_scratch *thread, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    return decode(volume, z, &thread->buffers[0].bytes, layer, err);
}

lam_voxels *lam_volume_stream(const lam_volume *volume, const lam_header *header, lam_error *err)
{
    if (!volume)
        return NULL;
    lam_voxels *voxels =
        new_source(&(lam_volume_generator){.make = copy_layer, .context = volume}, err);
    if (!voxels)
        return NULL;
    if (lam_header_copy(&voxels->header, header, err) < 0) {
        lam_voxels_free(voxels);
        return NULL;
    }
    const bool is_shard = volume->size[LAM_Z] < header->grid.size[LAM_Z];
    ((generated *)voxels)->first = is_shard ? header->layers.first : 0;
    voxels->packs = volume->packs;
    return voxels;
}
