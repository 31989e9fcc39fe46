/* A header lists its materials before any layer, and a printer has few bays, so a material that is
 * replaced everywhere must be left out beforehand. As a rule the weights prove that, and layers
 * stream through. Otherwise they are spooled, to see which materials are kept.
 *
 * A shard cannot see what the others keep, and all must have one header. So there a sample of the
 * weights decides: the part's materials stay if it has a gap. */
#include "halftone/mix.h"

#include "halftone/mix_layer.h"
#include "voxel/recode.h"

enum { MAX_BATCH = 16, BATCH_VOXELS = 1 << 27 }; /* Dithered layers are large. */

typedef struct {
    lam_voxels base;
    lam_mix_job job;
    lam_voxels *source; /* The part, or `stored`. */
    lam_voxels *stored;
    lam_scope scope;
    lam_distance_field depths;
    lam_interpolation_grid *grey;
    lam_materials old; /* The part's; a grey solid is one material. */
    bool solid[UINT16_MAX + 1];
    bool kept[LAM_MAX_MATERIALS + 1];
} mixer;

typedef struct {
    mixer *owner;
    lam_upstream upstream;
    lam_layer_mixer *layers;
    lam_layer part;
    uint32_t first; /* Of the batch. */
} scratch;

static int claim(lam_voxels *voxels, void *state, lam_span *batch, lam_error *err)
{
    mixer *self = (mixer *)voxels;
    scratch *work = state;
    work->owner = self;
    if (!work->layers)
        work->layers = lam_layer_mixer_new(&self->job, err);
    if (!work->layers)
        return -1;
    /* Error diffusion starts anew in each batch. */
    const uint32_t *size = voxels->header.grid.size;
    const uint64_t fitting = BATCH_VOXELS / ((uint64_t)size[LAM_X] * size[LAM_Y]) + 1;
    if (self->job.mixture->dither != LAM_DITHER_DIFFUSION)
        batch->end = LAM_MIN(batch->end, batch->first + (uint32_t)LAM_MIN(fitting, MAX_BATCH));
    work->first = batch->first;
    return lam_upstream_claim(&work->upstream, self->source, voxels, batch, err);
}

static int make(lam_voxels *voxels, void *state, uint32_t z, lam_layer *layer, lam_error *err)
{
    (void)voxels;
    scratch *work = state;
    if (lam_upstream_make(&work->upstream, z, &work->part, err) < 0)
        return -1;
    if (lam_layer_unpack(&work->part, err) < 0)
        return -1;
    return lam_layer_mixer_run(work->layers, &work->part, z, z > work->first, layer, err);
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    return lam_voxels_finish(((mixer *)voxels)->source, err);
}

/* A scan frees its threads' scratch one after another, so what they saw is gathered here. */
static void free_scratch(void *state)
{
    scratch *work = state;
    for (uint32_t n = 1; work->layers && n <= LAM_MAX_MATERIALS; n++)
        work->owner->kept[n] |= lam_layer_mixer_kept(work->layers, n);
    lam_layer_mixer_free(work->layers);
    lam_upstream_free(&work->upstream);
    lam_layer_free(&work->part);
}

static void free_mixer(lam_voxels *voxels)
{
    mixer *self = (mixer *)voxels;
    lam_weights_free(&self->job.weights);
    free(self->job.noise);
    lam_voxels_free(self->stored);
    lam_interpolation_grid_free(self->grey);
    lam_scope_free(&self->scope);
}

static int find_model(mixer *self, const lam_header *part, lam_error *err)
{
    if (part->type == LAM_VOXEL_GREY) {
        for (uint32_t stored = 0; stored <= UINT16_MAX; stored++)
            self->solid[stored] = lam_grey_is_solid(&part->grey, stored);
        self->job.solid = self->solid;
        if (lam_materials_add(&self->old, "", NULL, LAM_ROLE_MODEL, err) < 0)
            return -1;
        lam_materials_normalize(&self->old, err);
    } else if (lam_weights_use(&self->job.weights, LAM_VARIABLE_GREY)) {
        return lam_fail(err, LAM_EDATA, "'v' needs grey values, and these voxels are materials");
    } else {
        self->old = part->materials;
    }
    for (uint32_t i = 0; i < self->old.count; i++)
        self->job.mixed[i + 1] = self->old.at[i].role == LAM_ROLE_MODEL;
    return 0;
}

typedef struct {
    const lam_volume *part;
    const bool *mixed;
} masking;

static int mask_layer(const void *context, lam_volume_scratch *work, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const masking *self = context;
    lam_layer *stored = lam_volume_read(self->part, z, &work->buffers[0], err);
    if (!stored)
        return -1;
    lam_layer_swap(layer, stored);
    for (size_t i = 0; i < layer->runs.count; i++)
        layer->runs.at[i].value = self->mixed[layer->runs.at[i].value];
    lam_layer_join_runs(layer);
    return 0;
}

static int prepare_depths(mixer *self, const lam_volume *part, lam_error *err)
{
    const masking context = {.part = part,
                             .mixed = self->job.solid ? self->solid : self->job.mixed};
    lam_volume_generator generator = lam_generator_like(part);
    generator.make = mask_layer;
    generator.context = &context;
    bool all_mixed = !self->job.solid;
    for (uint32_t n = 1; n <= self->old.count; n++)
        all_mixed = all_mixed && self->job.mixed[n];
    const lam_volume *mask = all_mixed ? part : lam_volume_make(&self->scope, &generator);
    lam_distance_options options = {.pitch = self->base.header.grid.pitch, .side = LAM_SIDE_INSIDE};
    if (!mask || lam_weights_depth_limit(&self->job.weights, &options.band, err) < 0)
        return -1;
    self->job.depths = &self->depths;
    self->job.depth_stride = 1;
    return lam_distance_field_init(&self->depths, &self->scope, mask, &options);
}

/* Only the solid is kept on the new grid. Its values are interpolated as they are needed. */
static const lam_volume *interpolate(mixer *self, const lam_volume *grey, const lam_grid *from,
                                     lam_error *err)
{
    const lam_resampling how = {
        .from = *from, .to = self->base.header.grid, .interpolation = LAM_LINEAR};
    self->job.grey = self->grey = lam_interpolation_grid_new(grey, &how, err);
    self->job.solid = NULL;
    return self->grey ? lam_interpolate_mask(&self->scope, self->grey, self->solid) : NULL;
}

/* Depth and interpolation look up and down. Diffusion needs batches that do not depend on where the
 * part came from, and a stored part has them. */
static int store_if_needed(mixer *self, bool interpolates, lam_error *err)
{
    const bool deep = lam_weights_use(&self->job.weights, LAM_VARIABLE_DEPTH);
    const char *work = self->job.mixture->dither == LAM_DITHER_DIFFUSION ? "diffusion" : NULL;
    work = interpolates ? "interpolation" : work;
    work = deep ? "depth" : work;
    if (!work)
        return 0;
    const lam_header *part = &self->source->header;
    if (lam_header_need_whole(part, work, err) < 0)
        return -1;
    const lam_volume *volume = lam_volume_load(&self->scope, self->source);
    if (volume && interpolates)
        volume = interpolate(self, volume, &part->grid, err);
    if (!volume || (deep && prepare_depths(self, volume, err) < 0))
        return -1;
    self->source = self->stored = lam_volume_stream(volume, &self->base.header, err);
    return self->stored ? 0 : -1;
}

/* A material that the part has too keeps its role, and its colour unless one is given. Default
 * colours avoid all of the part's, so that they do not depend on which of those are kept. */
static void complete_materials(lam_materials *table, const lam_materials *old)
{
    for (uint32_t i = 0; i < old->count; i++) {
        const uint32_t number = lam_materials_find(table, old->at[i].name);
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

/* Returns the number that a material of the part has in `table`, where it is added if need be. */
static int carry_over(lam_materials *table, const lam_material *old, lam_error *err)
{
    const uint32_t number = lam_materials_find(table, old->name);
    return number ? (int)number : lam_materials_add(table, old->name, &old->color, old->role, err);
}

/* The materials that the result has whatever is kept. */
static int list_materials(mixer *self, lam_error *err)
{
    lam_header *header = &self->base.header;
    header->type = LAM_VOXEL_MATERIAL;
    header->materials = self->job.mixture->materials;
    complete_materials(&header->materials, &self->old);
    for (uint32_t n = 1; n <= self->old.count; n++) {
        const int number =
            self->job.mixed[n] ? 0 : carry_over(&header->materials, &self->old.at[n - 1], err);
        if (number < 0)
            return -1;
        self->job.numbers[n] = (uint8_t)number;
    }
    return 0;
}

/* The layers of a mixer, after all have been spooled. */
typedef struct {
    lam_voxels *mixer, *stream;
    lam_scope scope;
} spooled;

static void free_spooled(void *state)
{
    spooled *self = state;
    lam_voxels_free(self->stream);
    lam_scope_free(&self->scope);
    lam_voxels_free(self->mixer);
    free(self);
}

/* Adds the kept materials to `header`, and sets what each number of the spool comes to. */
static int list_kept(const mixer *self, lam_header *header, uint32_t *table, lam_error *err)
{
    const bool whole = lam_header_is_whole(header);
    const int gap = whole ? 0 : lam_weights_find_gap(&self->job.weights, err);
    if (gap < 0)
        return -1;
    for (uint32_t n = 0; n <= LAM_MAX_MATERIALS; n++)
        table[n] = n <= header->materials.count ? n : 0;
    for (uint32_t n = 1; n <= self->old.count; n++) {
        const lam_material *old = &self->old.at[n - 1];
        if (!self->job.mixed[n] || (!self->kept[n] && !gap))
            continue;
        if (!whole && !gap && !lam_materials_find(&header->materials, old->name))
            return lam_fail(err, LAM_EDATA,
                            "a few voxels have no weight above 0 and stay '%s', which other shards "
                            "cannot know; add --material '%s:0', or mix the whole job",
                            old->name, old->name);
        if (self->job.numbers[n] == 0)
            return lam_fail(err, LAM_ELIMIT,
                            "with '%s', there are more materials than the limit of %d", old->name,
                            LAM_MAX_MATERIALS);
        table[self->job.numbers[n]] = (uint32_t)carry_over(&header->materials, old, err);
    }
    lam_materials_normalize(&header->materials, err);
    return 0;
}

/* Takes over the mixer. In the spool, every material of the model has a number, as far as they go.
 */
static lam_voxels *spool(mixer *self, lam_error *err)
{
    spooled *state = lam_alloc(1, sizeof *state, err);
    if (!state) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    *state = (spooled){.mixer = &self->base, .scope = {.err = err}};
    lam_header header = self->base.header;
    for (uint32_t n = 1; n <= self->old.count; n++) {
        const int number =
            carry_over(&self->base.header.materials, &self->old.at[n - 1], &(lam_error){0});
        self->job.numbers[n] = (uint8_t)LAM_MAX(number, 0);
    }
    self->job.may_keep = true;
    self->base.packs = self->job.packs = self->base.header.materials.count < LAM_PACKED;
    const lam_volume *volume = lam_volume_load(&state->scope, &self->base);
    state->stream = lam_volume_stream(volume, &self->base.header, err);

    uint32_t table[LAM_MAX_MATERIALS + 1];
    lam_voxels *result = NULL;
    if (state->stream && list_kept(self, &header, table, err) == 0)
        result = lam_voxels_recode(state->stream, &header, table, NULL, err);
    if (result)
        lam_voxels_adopt(result, state, free_spooled);
    else
        free_spooled(state);
    return result;
}

static int prepare(mixer *self, const lam_grid *grid, lam_error *err)
{
    const lam_mixture *mixture = self->job.mixture;
    lam_header *header = &self->base.header;
    if (lam_header_copy(header, &self->source->header, err) < 0)
        return -1;
    if (grid) {
        header->grid = *grid;
        header->layers = (lam_span){0, grid->size[LAM_Z]};
    }
    if (lam_weights_compile(&self->job.weights, mixture, header, err) < 0)
        return -1;
    if (find_model(self, header, err) < 0 || list_materials(self, err) < 0)
        return -1;
    if (mixture->dither != LAM_DITHER_NONE) {
        self->job.noise = lam_blue_noise_new(mixture->seed, err);
        if (!self->job.noise)
            return -1;
    }
    return store_if_needed(self, grid != NULL, err);
}

lam_voxels *lam_mix(lam_voxels *part, const lam_mixture *mixture, const lam_grid *grid,
                    lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(scratch),
                                             .claim = claim,
                                             .make = make,
                                             .finish = finish,
                                             .free_scratch = free_scratch,
                                             .free_state = free_mixer};
    mixer *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->job.mixture = mixture;
    self->source = part;
    self->scope.err = err;
    const int covered =
        prepare(self, grid, err) < 0 ? -1 : lam_weights_prove_cover(&self->job.weights, err);
    if (covered < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    if (!covered)
        return spool(self, err);
    /* Without dithering every boundary is an edge. */
    if (self->job.depths && mixture->dither != LAM_DITHER_NONE &&
        lam_weights_depth_stride(&self->job.weights, self->depths.options.band,
                                 &self->job.depth_stride, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    lam_materials_normalize(&self->base.header.materials, err);
    self->base.packs = self->job.packs = self->base.header.materials.count < LAM_PACKED;
    return &self->base;
}
