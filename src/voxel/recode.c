#include "voxel/recode.h"

#include <stdatomic.h>

#include "base/hash.h"
#include "model/fingerprint.h"

typedef struct {
    lam_voxels base;
    lam_voxels_class methods;
    lam_voxels *source;
    size_t values;
    uint32_t *table;
    uint64_t *counts;
    bool fingerprinting;
    _Atomic uint64_t layer_sum; /* Of the layers' hashes, which come in any order. */
} recoder;

typedef struct {
    const recoder *owner;
    lam_upstream upstream;
    uint64_t *counts;
} workspace;

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const recoder *self = (const recoder *)voxels;
    workspace *work = scratch;
    work->owner = self;
    if (!work->counts)
        work->counts = lam_alloc(self->counts ? self->values : 0, sizeof *work->counts, err);
    if (!work->counts || lam_upstream_claim(&work->upstream, self->source, voxels, batch, err) < 0)
        return -1;
    voxels->batch_memory = self->source->batch_memory;
    return 0;
}

static uint64_t hash_layer(const lam_layer *layer, uint32_t z)
{
    const lam_packed *packed = &layer->packed;
    uint64_t hash = lam_hash_bytes(z, layer->runs.at, layer->runs.count * sizeof(lam_run));
    if (packed->count == 0)
        return hash;
    hash = lam_hash_bytes(hash, packed->palette, (size_t)1 << packed->bits);
    return lam_hash_bytes(hash, packed->bytes.at, lam_packed_size(packed->count, packed->bits));
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    recoder *self = (recoder *)voxels;
    const workspace *work = scratch;
    if (lam_upstream_make(&work->upstream, z, layer, err) < 0)
        return -1;
    if (!voxels->packs && lam_layer_unpack(layer, err) < 0)
        return -1;
    if (self->fingerprinting)
        atomic_fetch_add(&self->layer_sum, hash_layer(layer, z));
    if (self->counts)
        lam_layer_tally(layer, work->counts);
    if (self->table)
        lam_layer_map(layer, self->table);
    return 0;
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    const recoder *self = (const recoder *)voxels;
    if (lam_voxels_finish(self->source, err) < 0)
        return -1;
    voxels->header.fingerprint = self->fingerprinting
                                     ? lam_fingerprint(&voxels->header, self->layer_sum)
                                     : self->source->header.fingerprint;
    return 0;
}

/* A scan frees its threads' scratch one after another, so their counts are gathered here. */
static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    const recoder *self = work->owner;
    lam_upstream_free(&work->upstream);
    for (size_t i = 0; work->counts && self->counts && i < self->values; i++)
        self->counts[i] += work->counts[i];
    free(work->counts);
}

static void free_recoder(lam_voxels *voxels)
{
    free(((recoder *)voxels)->table);
}

lam_voxels *lam_voxels_recode(lam_voxels *source, const lam_header *header, const uint32_t *table,
                              uint64_t *counts, lam_error *err)
{
    recoder *self = lam_voxels_new(sizeof *self, NULL, err);
    if (!self)
        return NULL;
    self->methods = (lam_voxels_class){.scratch_size = sizeof(workspace),
                                       .claim = claim,
                                       .make = make,
                                       .finish = finish,
                                       .free_scratch = free_workspace,
                                       .free_state = free_recoder,
                                       .starts_anywhere = source->methods->starts_anywhere};
    self->base.methods = &self->methods;
    self->base.packs = source->packs && lam_header_layer_shape(header).largest < LAM_PACKED;
    self->source = source;
    self->values = (size_t)lam_header_layer_shape(&source->header).largest + 1;
    self->counts = counts;
    self->table = table ? lam_alloc_raw(self->values, sizeof *table, err) : NULL;
    if ((table && !self->table) || lam_header_copy(&self->base.header, header, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    if (table)
        memcpy(self->table, table, self->values * sizeof *table);
    return &self->base;
}

lam_voxels *lam_voxels_fingerprinting(lam_voxels *source, lam_error *err)
{
    recoder *self = (recoder *)lam_voxels_recode(source, &source->header, NULL, NULL, err);
    if (!self)
        return NULL;
    self->fingerprinting = true;
    self->methods.starts_anywhere = false;
    return &self->base;
}

int lam_header_make_solid(lam_header *header, lam_error *err)
{
    header->type = LAM_VOXEL_MATERIAL;
    if (lam_materials_add(&header->materials, "", NULL, LAM_ROLE_MODEL, err) < 0)
        return -1;
    lam_materials_normalize(&header->materials, err);
    return 0;
}

lam_voxels *lam_voxels_solid(lam_voxels *grey, lam_error *err)
{
    lam_header header = grey->header;
    uint32_t *table = lam_alloc_raw(UINT16_MAX + 1, sizeof *table, err);
    for (uint32_t stored = 0; table && stored <= UINT16_MAX; stored++)
        table[stored] = lam_grey_is_solid(&header.grey, stored);
    lam_voxels *solid = table && lam_header_make_solid(&header, err) == 0
                            ? lam_voxels_recode(grey, &header, table, NULL, err)
                            : NULL;
    free(table);
    return solid;
}

lam_voxels *lam_voxels_extend_scale(lam_voxels *grey, lam_error *err)
{
    lam_header header = grey->header;
    const lam_grey *old = &grey->header.grey;
    const double first = lam_grey_value(old, 0), last = lam_grey_value(old, UINT16_MAX);
    header.grey =
        lam_grey_spanning(fmin(first, last), fmax(first, last), fabs(old->scale), old->level);
    uint32_t *table = lam_alloc_raw(UINT16_MAX + 1, sizeof *table, err);
    if (!table)
        return NULL;
    lam_warn(err,
             "the grey scale has no value for empty space, so values are rounded to steps of %g",
             header.grey.scale);
    lam_grey_table(old, &header.grey, table);
    lam_voxels *extended = lam_voxels_recode(grey, &header, table, NULL, err);
    free(table);
    return extended;
}
