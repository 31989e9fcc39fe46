/* A header lists its materials before any layer, and a printer has few bays. So every choice is
 * made and spooled first, and a material that has been replaced everywhere is left out.
 * A shard cannot see what the others keep, and all must have one header. So there the weights alone
 * decide: the part's materials stay if the weights leave a gap anywhere in the grid. */
#include "halftone/mix.h"

#include "base/number.h"
#include "base/pool.h"
#include "halftone/choose.h"
#include "halftone/gaps.h"
#include "halftone/store.h"

enum { BATCH = 4 }; /* Dithered layers are large. */

typedef struct {
    lam_voxels base;
    lam_mix_coding coding;
    lam_spool *spool;
} mixed_voxels;

typedef struct {
    lam_chooser *chooser;
    lam_buffer choices;
    bool kept[LAM_MAX_MATERIALS + 1];
} worker;

/* All that is needed only while the choices are made. */
typedef struct {
    mixed_voxels *result;
    lam_mix_job job;
    lam_materials old; /* The part's; a grey solid is one material. */
    bool mixed[UINT16_MAX + 1];
    bool shard_has_gaps;
    lam_scope scope;
    lam_voxels *again; /* The part, if it had to be stored. */
    lam_depths *depths;
    lam_blue_noise *noise;
    worker workers[LAM_MAX_THREADS];
} mixing;

int lam_mix_check_weight(const char *text, lam_error *err)
{
    unsigned uses = 0;
    return lam_mix_note_uses(text, &uses, err);
}

static int find_model(mixing *self, lam_error *err)
{
    const lam_header *header = self->job.header;
    lam_mix_coding *coding = &self->result->coding;
    if (header->type == LAM_VOXEL_GREY) {
        for (uint32_t stored = 0; stored <= UINT16_MAX; stored++)
            self->mixed[stored] = lam_grey_is_solid(&header->grey, stored);
        if (lam_materials_add(&self->old, "", NULL, LAM_ROLE_MODEL, err) < 0)
            return -1;
        lam_materials_normalize(&self->old, err);
    } else if (self->job.uses & 1U << LAM_MIX_GREY) {
        return lam_fail(err, LAM_EDATA, "'v' needs grey values, and these voxels are materials");
    } else {
        self->old = header->materials;
    }
    for (uint32_t i = 0; i < self->old.count; i++)
        coding->mixed[i + 1] = self->old.at[i].role == LAM_ROLE_MODEL;
    if (header->type != LAM_VOXEL_GREY)
        memcpy(self->mixed, coding->mixed, sizeof coding->mixed);
    coding->packing = lam_header_layer_shape(header);
    coding->packing.largest = self->old.count;
    coding->choices = self->job.mixture->materials.count;
    return 0;
}

static void make_mask(lam_layer *layer, const bool *mixed)
{
    for (size_t i = 0; i < layer->runs.count; i++)
        layer->runs.at[i].value = mixed[layer->runs.at[i].value];
    lam_layer_join_runs(layer);
}

typedef struct {
    const lam_volume *part;
    const bool *mixed;
} masking;

static int mask_layer(const void *context, lam_volume_scratch *thread, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const masking *self = context;
    lam_layer *stored = lam_volume_read(self->part, z, &thread->buffers[0], err);
    if (!stored)
        return -1;
    lam_layer_swap(layer, stored);
    make_mask(layer, self->mixed);
    return 0;
}

/* Depth looks up and down. Diffusion needs batches that do not depend on where the part came
 * from, and a stored part has them. */
static lam_voxels *store_if_needed(mixing *self, lam_voxels *part, lam_error *err)
{
    const bool deep = self->job.uses & 1U << LAM_MIX_DEPTH;
    if (!deep && self->job.mixture->dither != LAM_DITHER_DIFFUSION)
        return part;
    if (lam_header_need_whole(&part->header, deep ? "depth" : "diffusion", err) < 0)
        return NULL;
    const lam_volume *volume = lam_volume_load(&self->scope, part);
    if (volume && deep) {
        const masking context = {volume, self->mixed};
        lam_volume_generator generator = lam_generator_like(volume);
        generator.make = mask_layer;
        generator.context = &context;
        const lam_volume *mask = lam_volume_make(&self->scope, &generator);
        self->depths = mask ? lam_depths_new(mask, part->header.grid.pitch, err) : NULL;
        self->job.depths = self->depths;
        if (!self->depths)
            return NULL;
    }
    self->again = lam_volume_stream(volume, &part->header, err);
    return self->again;
}

static int choose_layer(void *context, const lam_visit *visit, lam_error *err)
{
    mixing *self = context;
    worker *me = &self->workers[visit->worker];
    if (lam_chooser_run(me->chooser, visit, &me->choices, err) < 0)
        return -1;
    if (self->job.header->type == LAM_VOXEL_GREY)
        make_mask(visit->layer, self->mixed);
    return lam_mix_store(&self->result->coding, visit->layer, lam_buffer_bytes(&me->choices),
                         me->kept, visit->result, err);
}

static int spool_batch(void *context, lam_span batch, lam_bytes records, lam_error *err)
{
    const mixing *self = context;
    const uint8_t *next = records.data;
    for (uint32_t z = batch.first; z < batch.end; z++) {
        const lam_bytes record = {next, lam_mix_record_size(next)};
        if (lam_spool_add(self->result->spool, record, err) < 0)
            return -1;
        next += record.size;
    }
    return 0;
}

static int choose_all(mixing *self, lam_voxels *part, lam_error *err)
{
    const lam_mixture *mixture = self->job.mixture;
    for (uint32_t i = 0; i < mixture->materials.count; i++)
        if (lam_mix_note_uses(mixture->weights[i], &self->job.uses, err) < 0)
            return -1;
    lam_voxels *source = find_model(self, err) < 0 ? NULL : store_if_needed(self, part, err);
    if (!source)
        return -1;
    const int gaps = lam_header_is_whole(&part->header) ? 0 : lam_mix_has_gaps(&self->job, err);
    if (gaps < 0)
        return -1;
    self->shard_has_gaps = gaps;
    if (mixture->dither != LAM_DITHER_NONE) {
        self->job.noise = self->noise = lam_blue_noise_new(mixture->seed, err);
        if (!self->noise)
            return -1;
    }
    for (unsigned i = 0; i < lam_threads(); i++) {
        self->workers[i].chooser = lam_chooser_new(&self->job, err);
        if (!self->workers[i].chooser)
            return -1;
    }
    self->result->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    if (!self->result->spool)
        return -1;
    return lam_voxels_scan(source, &(lam_visitor){choose_layer, spool_batch}, self, err);
}

static uint32_t number_of(const lam_materials *table, const char *name)
{
    for (uint32_t i = 0; i < table->count; i++)
        if (strcmp(table->at[i].name, name) == 0)
            return i + 1;
    return 0;
}

/* A material that the part has too keeps its role, and its colour unless one is given. Default
 * colours avoid all of the part's, so that they do not depend on which of those are kept. */
static void complete_materials(lam_materials *table, const lam_materials *old)
{
    for (uint32_t i = 0; i < old->count; i++) {
        const uint32_t number = number_of(table, old->at[i].name);
        if (number && table->at[number - 1].has_color)
            table->at[number - 1].role = old->at[i].role;
        else if (number)
            table->at[number - 1] = old->at[i];
    }
    lam_materials all = *table;
    for (uint32_t i = 0; i < old->count && all.count < LAM_MAX_MATERIALS; i++)
        all.at[all.count++] = old->at[i];
    lam_materials_normalize(&all, &(lam_error){0});
    for (uint32_t i = 0; i < table->count; i++)
        if (!table->at[i].has_color)
            table->at[i] = all.at[i];
}

static bool is_kept(const mixing *self, uint32_t material)
{
    bool kept = false;
    for (unsigned i = 0; i < lam_threads(); i++)
        kept = kept || self->workers[i].kept[material];
    return kept;
}

/* Adds what is left of the part's materials: those of the model, or all others. */
static int carry_over(const mixing *self, bool of_model, lam_error *err)
{
    lam_materials *table = &self->result->base.header.materials;
    lam_mix_coding *coding = &self->result->coding;
    for (uint32_t n = 1; n <= self->old.count; n++) {
        const lam_material *old = &self->old.at[n - 1];
        const bool foreseen = !of_model || self->shard_has_gaps;
        if (coding->mixed[n] != of_model || (!foreseen && !is_kept(self, n)))
            continue;
        int number = (int)number_of(table, old->name);
        if (number == 0 && !foreseen && !lam_header_is_whole(self->job.header))
            return lam_fail(err, LAM_EDATA,
                            "a few voxels have no weight above 0 and stay '%s', which other shards "
                            "cannot know; add --material '%s:0', or mix the whole job",
                            old->name, old->name);
        if (number == 0)
            number = lam_materials_add(table, old->name, &old->color, old->role, err);
        if (number < 0)
            return -1;
        coding->number[n] = (uint32_t)number;
    }
    return 0;
}

static int make_header(const mixing *self, lam_error *err)
{
    lam_header *header = &self->result->base.header;
    if (lam_header_copy(header, self->job.header, err) < 0)
        return -1;
    header->type = LAM_VOXEL_MATERIAL;
    header->materials = self->job.mixture->materials;
    complete_materials(&header->materials, &self->old);
    if (carry_over(self, false, err) < 0 || carry_over(self, true, err) < 0)
        return -1;
    lam_materials_normalize(&header->materials, err);
    return 0;
}

static void free_mixing(mixing *self)
{
    for (unsigned i = 0; i < lam_threads(); i++) {
        lam_chooser_free(self->workers[i].chooser);
        lam_buffer_free(&self->workers[i].choices);
    }
    free(self->noise);
    lam_depths_free(self->depths);
    lam_voxels_free(self->again);
    lam_scope_free(&self->scope);
    free(self);
}

static int claim_batch(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    (void)voxels, (void)scratch, (void)err;
    batch->end = LAM_MIN(batch->end, batch->first + BATCH);
    return 0;
}

static int restore_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                         lam_error *err)
{
    const mixed_voxels *self = (const mixed_voxels *)voxels;
    lam_layer_buffer *page = scratch;
    lam_bytes record;
    if (lam_spool_get(self->spool, z - voxels->header.layers.first, &page->bytes, &record, err) < 0)
        return -1;
    return lam_mix_restore(&self->coding, record.data, &page->layer, layer, err);
}

static void free_page(void *scratch)
{
    lam_layer_buffer_free(scratch);
}

static void free_spool(lam_voxels *voxels)
{
    lam_spool_free(((mixed_voxels *)voxels)->spool);
}

lam_voxels *lam_mix(lam_voxels *part, const lam_mixture *mixture, lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(lam_layer_buffer),
                                             .claim = claim_batch,
                                             .make = restore_layer,
                                             .free_scratch = free_page,
                                             .free_state = free_spool};
    mixed_voxels *result = lam_voxels_new(sizeof *result, &methods, err);
    if (!result)
        return NULL;
    mixing *self = lam_alloc(1, sizeof *self, err);
    bool done = false;
    if (self) {
        self->result = result;
        self->job = (lam_mix_job){mixture, &part->header, .mixed = self->mixed};
        self->scope.err = err;
        done = choose_all(self, part, err) == 0 && make_header(self, err) == 0;
        free_mixing(self);
    }
    if (done)
        return &result->base;
    lam_voxels_free(&result->base);
    return NULL;
}
