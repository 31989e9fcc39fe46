/* Fills every column below its highest material, in time that is linear in the runs.
 *
 * Support is found from the top down, while layers come and go from the bottom up. To keep every
 * thread busy all the same, the work is cut at the borders between batches:
 *
 * 1. As batches arrive, each is spooled with its footprint: the columns where it has material.
 * 2. Going down over the footprints alone gives the shadow that falls on each batch.
 * 3. Then each batch can be supported by itself, from its own top down.
 *
 * Packed voxels count as one more material, and are passed on as they are. */
#include "support/support.h"

#include <assert.h>

#include "base/pool.h"
#include "base/spool.h"
#include "voxel/volume.h"

enum { FOOTPRINT_MEMORY = 4 << 20 };

/* The memory for a supported batch, as runs and as two results: this many times its bare size as
 * encoded, and this many bytes in each layer for a run of the shadow. */
enum { BATCH_COPIES = 16, SHADOW_RUN_BYTES = 16 };

typedef struct {
    lam_voxels base;
    uint32_t material;
    lam_support_figures *figures;
    LAM_ARRAY(lam_span) batches;
    size_t next_batch;
    lam_spool *layers;  /* By height. */
    lam_spool *shadows; /* By batch, from the top down. */
} supporter;

static uint32_t either(uint32_t a, uint32_t b, uint32_t unused)
{
    (void)unused;
    return (a | b) != 0;
}

/* `here`, or `support` if that is empty and `above` is not; without a branch. */
static uint32_t under(uint32_t here, uint32_t above, uint32_t support)
{
    return here | (-(uint32_t)((here == 0) & (above != 0)) & support);
}

static uint32_t touches(uint32_t here, uint32_t above, uint32_t support)
{
    return here && above && (here == support) != (above == support);
}

static lam_layer_shape shape_of(const supporter *self)
{
    lam_layer_shape shape = lam_header_layer_shape(&self->base.header);
    shape.packed = self->base.packs;
    return shape;
}

static int clear_layer(const supporter *self, lam_layer *layer, lam_error *err)
{
    return lam_layer_fill(layer, shape_of(self).width, shape_of(self).height, 0, err);
}

static int unspool(const supporter *self, const lam_spool *spool, size_t index, lam_buffer *scratch,
                   lam_layer *layer, lam_error *err)
{
    lam_bytes encoded;
    if (lam_spool_get(spool, index, scratch, &encoded, err) < 0)
        return -1;
    return lam_layer_decode(layer, encoded, shape_of(self), err);
}

/* The columns that are filled in any of the layers added. */
typedef struct {
    lam_layer columns, spare;
} footprint;

static int footprint_add(footprint *self, const lam_layer *layer, lam_error *err)
{
    lam_layer_swap(&self->columns, &self->spare);
    return lam_layer_merge(&self->columns, &self->spare, layer, either, 0, err);
}

static void footprint_free(footprint *self)
{
    lam_layer_free(&self->columns);
    lam_layer_free(&self->spare);
}

typedef struct {
    supporter *owner;
    footprint *by_worker;
    lam_spool *footprints;
} loader;

/* Appends an encoded layer, with its size before it. */
static int append_layer(const supporter *self, const lam_layer *layer, lam_buffer *result,
                        lam_error *err)
{
    const size_t start = result->size;
    lam_buffer_append(result, &start, sizeof(uint64_t));
    if (lam_layer_encode(layer, shape_of(self), result, err) < 0)
        return -1;
    lam_put_le64(result->data + start, result->size - start - sizeof(uint64_t));
    return 0;
}

/* Packed voxels can stay so if all of them are part, and none is empty or support. */
static bool may_stay_packed(const supporter *self, const lam_packed *packed)
{
    const size_t colors = (size_t)1 << packed->bits;
    return self->base.packs && !memchr(packed->palette, 0, colors) &&
           !memchr(packed->palette, (int)self->material, colors);
}

static int load_layer(void *context, const lam_visit *visit, lam_error *err)
{
    const loader *self = context;
    footprint *sum = &self->by_worker[visit->worker];
    if (!may_stay_packed(self->owner, &visit->layer->packed) &&
        lam_layer_unpack(visit->layer, err) < 0)
        return -1;
    if (visit->z == visit->batch.first && clear_layer(self->owner, &sum->columns, err) < 0)
        return -1;
    if (footprint_add(sum, visit->layer, err) < 0 ||
        append_layer(self->owner, visit->layer, visit->result, err) < 0)
        return -1;
    if (visit->z + 1 < visit->batch.end)
        return 0;
    return append_layer(self->owner, &sum->columns, visit->result, err);
}

static int spool_batch(void *context, lam_span batch, lam_bytes result, lam_error *err)
{
    const loader *self = context;
    const uint8_t *at = result.data;
    size_t *memory = &self->owner->base.batch_memory;
    *memory = LAM_MAX(*memory, BATCH_COPIES * result.size);
    for (uint32_t z = batch.first; z <= batch.end; z++) {
        const lam_bytes encoded = {at + sizeof(uint64_t), lam_get_le64(at)};
        if (lam_spool_add(z < batch.end ? self->owner->layers : self->footprints, encoded, err) < 0)
            return -1;
        at = encoded.data + encoded.size;
    }
    return LAM_PUSH(&self->owner->batches, batch, err);
}

/* Stores the shadow on a batch, and then adds the batch's own footprint to it. */
static int shade_batch(supporter *self, const lam_spool *footprints, size_t batch,
                       footprint *shadow, lam_layer_buffer *buffer, lam_error *err)
{
    buffer->bytes.size = 0;
    if (lam_layer_encode(&shadow->columns, shape_of(self), &buffer->bytes, err) < 0)
        return -1;
    if (lam_spool_add(self->shadows, lam_buffer_bytes(&buffer->bytes), err) < 0)
        return -1;
    if (unspool(self, footprints, batch, &buffer->bytes, &buffer->layer, err) < 0)
        return -1;
    return footprint_add(shadow, &buffer->layer, err);
}

static int cast_shadows(supporter *self, const lam_spool *footprints, lam_error *err)
{
    footprint shadow = {0};
    lam_layer_buffer buffer = {0};
    int result = clear_layer(self, &shadow.columns, err);
    size_t most_runs = 0;
    for (size_t batch = self->batches.count; result == 0 && batch-- > 0;) {
        result = shade_batch(self, footprints, batch, &shadow, &buffer, err);
        const lam_span layers = self->batches.at[batch];
        most_runs = LAM_MAX(most_runs, (layers.end - layers.first) * shadow.columns.runs.count);
    }
    self->base.batch_memory += SHADOW_RUN_BYTES * most_runs;
    lam_layer_buffer_free(&buffer);
    footprint_free(&shadow);
    return result;
}

static int load_part(supporter *self, lam_voxels *part, lam_error *err)
{
    loader state = {.owner = self,
                    .by_worker = lam_alloc(lam_threads(), sizeof(footprint), err),
                    .footprints = lam_spool_new(FOOTPRINT_MEMORY, err)};
    self->base.packs = part->packs && shape_of(self).largest < LAM_PACKED;
    self->layers = lam_spool_new(LAM_SPOOL_MEMORY, err);
    self->shadows = lam_spool_new(FOOTPRINT_MEMORY, err);
    const lam_visitor visitor = {.visit = load_layer, .deliver = spool_batch, .takes_packed = true};
    int result = -1;
    if (state.by_worker && state.footprints && self->layers && self->shadows)
        result = lam_voxels_scan(part, &visitor, &state, err);
    if (result == 0)
        result = cast_shadows(self, state.footprints, err);
    for (unsigned i = 0; state.by_worker && i < lam_threads(); i++)
        footprint_free(&state.by_worker[i]);
    free(state.by_worker);
    lam_spool_free(state.footprints);
    return result;
}

typedef struct {
    size_t batch;
    LAM_ARRAY(lam_layer) done; /* The batch with its support, and the layer above it. */
    lam_layer bare, shadow;
    lam_buffer bytes;
} workspace;

static int claim_batch(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    supporter *self = (supporter *)voxels;
    workspace *work = scratch;
    assert(self->next_batch < self->batches.count);
    work->batch = self->next_batch++;
    *batch = self->batches.at[work->batch];
    while (work->done.count <= batch->end - batch->first)
        if (LAM_PUSH(&work->done, (lam_layer){0}, err) < 0)
            return -1;
    return 0;
}

int lam_support_count(lam_support_figures *figures, uint32_t material, const lam_layer *layer,
                      const lam_layer *neighbour, lam_layer *spare, lam_error *err)
{
    uint64_t voxels[LAM_MAX_MATERIALS + 1] = {0}, contacts[2] = {0};
    if (lam_layer_merge(spare, layer, neighbour, touches, material, err) < 0)
        return -1;
    lam_layer_tally(layer, voxels);
    lam_layer_tally(spare, contacts);
    figures->voxels += voxels[material];
    figures->contacts += contacts[1];
    return 0;
}

/* A layer with its support is also the shadow on the layer below. */
static int support_batch(const supporter *self, workspace *work, lam_error *err)
{
    const lam_span batch = self->batches.at[work->batch];
    if (unspool(self, self->shadows, self->batches.count - 1 - work->batch, &work->bytes,
                &work->shadow, err) < 0)
        return -1;
    const lam_layer *above = &work->shadow;
    /* Contacts at the batch's top depend on what the layer above it is made of. */
    const bool from_above = self->figures && batch.end < self->base.header.layers.end;
    for (uint32_t z = batch.end + from_above; z-- > batch.first;) {
        lam_layer *layer = &work->done.at[z - batch.first];
        if (unspool(self, self->layers, z, &work->bytes, &work->bare, err) < 0 ||
            lam_layer_merge(layer, &work->bare, above, under, self->material, err) < 0)
            return -1;
        const lam_packed unused = layer->packed;
        layer->packed = work->bare.packed;
        work->bare.packed = unused;
        if (self->figures && z < batch.end &&
            lam_support_count(self->figures, self->material, layer, above, &work->bare, err) < 0)
            return -1;
        above = layer;
    }
    return 0;
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const supporter *self = (const supporter *)voxels;
    workspace *work = scratch;
    const uint32_t first = self->batches.at[work->batch].first;
    if (z == first && support_batch(self, work, err) < 0)
        return -1;
    lam_layer_swap(layer, &work->done.at[z - first]);
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    for (size_t i = 0; i < work->done.count; i++)
        lam_layer_free(&work->done.at[i]);
    free(work->done.at);
    lam_layer_free(&work->bare);
    lam_layer_free(&work->shadow);
    lam_buffer_free(&work->bytes);
}

static void free_supporter(lam_voxels *voxels)
{
    supporter *self = (supporter *)voxels;
    free(self->batches.at);
    lam_spool_free(self->layers);
    lam_spool_free(self->shadows);
}

int lam_support_header(lam_header *header, const lam_header *part, uint32_t *material,
                       lam_error *err)
{
    if (lam_header_need_materials(part, "support", err) < 0)
        return -1;
    if (lam_header_need_whole(part, "support", err) < 0)
        return -1;
    if (lam_header_copy(header, part, err) < 0)
        return -1;
    lam_materials *materials = &header->materials;
    if (!lam_materials_find_role(materials, LAM_ROLE_SUPPORT)) {
        if (lam_materials_add(materials, "", NULL, LAM_ROLE_SUPPORT, err) < 0)
            return -1;
        lam_materials_normalize(materials, err);
    }
    *material = lam_materials_find_role(materials, LAM_ROLE_SUPPORT);
    return 0;
}

lam_voxels *lam_support(lam_voxels *part, lam_support_figures *figures, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_batch,
                                             .make = make_layer,
                                             .free_scratch = free_workspace,
                                             .free_state = free_supporter};
    supporter *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->figures = figures;
    if (lam_support_header(&self->base.header, &part->header, &self->material, err) < 0 ||
        load_part(self, part, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    return &self->base;
}
