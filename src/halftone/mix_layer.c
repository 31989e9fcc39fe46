#include "halftone/mix_layer.h"

#include "halftone/depths.h"

enum { BAND_VOXELS = 1 << 15 };

struct lam_layer_mixer {
    const lam_mix_job *job;
    lam_chooser *chooser;
    lam_depths depth;
    lam_interpolator *interpolator;
    lam_layer mask; /* Of grey voxels. */
    LAM_ARRAY(lam_voxel_strip) strips;
    /* By voxel of the band. */
    int32_t *greys, *depths;
    uint8_t *choices;
    bool kept[LAM_MAX_MATERIALS + 1];
};

static int prepare(lam_layer_mixer *self, lam_error *err)
{
    const lam_mix_job *job = self->job;
    const size_t room = (size_t)BAND_VOXELS + job->weights.grid.size[LAM_X] + LAM_SAMPLER_PADDING;
    _Static_assert((int)LAM_DEPTH_PADDING <= (int)LAM_SAMPLER_PADDING, "there is room for both");
    self->chooser = lam_chooser_new(job->mixture, &job->weights, job->noise, err);
    self->greys = lam_alloc(room, sizeof *self->greys, err);
    self->depths = lam_alloc(room, sizeof *self->depths, err);
    self->choices = lam_alloc(room + LAM_PACKED_PADDING, sizeof *self->choices, err);
    if (!self->chooser || !self->greys || !self->depths || !self->choices)
        return -1;
    self->depth = (lam_depths){.field = job->depths,
                               .layer_stride = job->depth_stride,
                               .steps_per_mm = (float)job->weights.steps_per_mm};
    if (!job->grey || !lam_weights_use(&job->weights, LAM_VARIABLE_GREY))
        return 0;
    self->interpolator = lam_interpolator_new(job->grey, err);
    return self->interpolator ? 0 : -1;
}

lam_layer_mixer *lam_layer_mixer_new(const lam_mix_job *job, lam_error *err)
{
    lam_layer_mixer *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->job = job;
    if (prepare(self, err) == 0)
        return self;
    lam_layer_mixer_free(self);
    return NULL;
}

void lam_layer_mixer_free(lam_layer_mixer *mixer)
{
    if (!mixer)
        return;
    lam_chooser_free(mixer->chooser);
    lam_depths_free(&mixer->depth);
    lam_interpolator_free(mixer->interpolator);
    lam_layer_free(&mixer->mask);
    free(mixer->strips.at);
    free(mixer->greys);
    free(mixer->depths);
    free(mixer->choices);
    free(mixer);
}

bool lam_layer_mixer_kept(const lam_layer_mixer *mixer, uint32_t material)
{
    return mixer->kept[material];
}

static int find_solid(lam_layer *mask, const lam_layer *grey, const bool *solid, lam_error *err)
{
    if (lam_layer_start(mask, grey->width, grey->height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < grey->height; y++) {
        const lam_row row = lam_layer_row(grey, y);
        lam_row_writer writer;
        if (lam_row_begin(mask, lam_row_count(row), &writer, err) < 0)
            return -1;
        for (const lam_run *run = row.begin; run < row.end; run++)
            lam_row_extend(&writer, run->end, solid[run->value]);
        lam_row_end(mask, writer);
    }
    return 0;
}

/* Lists what is to be mixed in the rows from `rows->first` on, and sets where they end. */
static int gather_band(lam_layer_mixer *self, const lam_layer *part, lam_span *rows, lam_error *err)
{
    uint32_t voxels = 0, y = rows->first;
    self->strips.count = 0;
    for (; y < part->height && voxels < BAND_VOXELS; y++) {
        const lam_row row = lam_layer_row(part, y);
        if (LAM_RESERVE(&self->strips, self->strips.count + lam_row_count(row), err) < 0)
            return -1;
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            if (!self->job->mixed[run->value])
                continue;
            self->strips.at[self->strips.count++] =
                (lam_voxel_strip){.x = x, .y = y, .count = run->end - x, .start = voxels};
            voxels += run->end - x;
        }
    }
    rows->end = y;
    return 0;
}

static void load_greys(lam_layer_mixer *self, const lam_layer *grey)
{
    const lam_run *run = NULL;
    for (size_t i = 0; i < self->strips.count; i++) {
        const lam_voxel_strip strip = self->strips.at[i];
        const bool new_row = i == 0 || strip.y != self->strips.at[i - 1].y;
        int32_t *values = self->greys + strip.start;
        if (self->interpolator) {
            if (new_row)
                lam_interpolator_start_row(self->interpolator, strip.y);
            lam_interpolator_read(self->interpolator, strip.x, strip.count, values);
            continue;
        }
        run = new_row ? lam_layer_row(grey, strip.y).begin : run;
        for (uint32_t k = 0; k < strip.count; k++) {
            while (run->end <= strip.x + k)
                run++;
            values[k] = (int32_t)run->value;
        }
    }
}

static void keep_material(lam_layer_mixer *self, uint32_t material, uint8_t *choices, size_t count)
{
    if (!memchr(choices, 0, count))
        return;
    self->kept[material] = true;
    const uint8_t number = self->job->numbers[material];
    for (size_t i = 0; i < count; i++)
        choices[i] = choices[i] ? choices[i] : number;
}

static int write_band(lam_layer_mixer *self, const lam_layer *part, lam_span rows, lam_layer *out,
                      lam_error *err)
{
    const lam_mix_job *job = self->job;
    lam_packed *packed = job->packs ? &out->packed : NULL;
    uint8_t *choices = self->choices;
    if (job->packs && lam_packed_reserve(packed, (size_t)BAND_VOXELS + part->width, err) < 0)
        return -1;
    for (uint32_t y = rows.first; y < rows.end; y++) {
        const lam_row row = lam_layer_row(part, y);
        lam_row_writer writer;
        if (lam_row_begin(out, part->width, &writer, err) < 0)
            return -1;
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            if (!job->mixed[run->value]) {
                lam_row_extend(&writer, run->end, job->numbers[run->value]);
                continue;
            }
            if (job->may_keep)
                keep_material(self, run->value, choices, run->end - x);
            lam_row_extend_by_bytes(&writer, packed, x, choices, run->end - x);
            choices += run->end - x;
        }
        lam_row_end(out, writer);
    }
    return 0;
}

static int start_layer(lam_layer_mixer *self, const lam_layer *part, uint32_t z, lam_error *err)
{
    const lam_mix_job *job = self->job;
    if (job->solid && find_solid(&self->mask, part, job->solid, err) < 0)
        return -1;
    if (self->interpolator && lam_interpolator_start_layer(self->interpolator, z, err) < 0)
        return -1;
    return job->depths ? lam_depths_start_layer(&self->depth, z, err) : 0;
}

int lam_layer_mixer_run(lam_layer_mixer *mixer, const lam_layer *part, uint32_t z, bool follows,
                        lam_layer *out, lam_error *err)
{
    const lam_mix_job *job = mixer->job;
    const lam_layer *materials = job->solid ? &mixer->mask : part;
    const lam_sampler_inputs inputs = {
        .of = {[LAM_VARIABLE_GREY] = mixer->greys, [LAM_VARIABLE_DEPTH] = mixer->depths}};
    if (start_layer(mixer, part, z, err) < 0 ||
        lam_layer_start(out, part->width, part->height, err) < 0)
        return -1;
    lam_chooser_start_layer(mixer->chooser, z, follows);
    for (lam_span rows = {0}; rows.first < part->height; rows.first = rows.end) {
        if (gather_band(mixer, materials, &rows, err) < 0)
            return -1;
        if (job->depths)
            lam_depths_read(&mixer->depth, mixer->strips.at, mixer->strips.count, mixer->depths);
        if (lam_weights_use(&job->weights, LAM_VARIABLE_GREY))
            load_greys(mixer, part);
        if (lam_chooser_run(mixer->chooser, mixer->strips.at, mixer->strips.count, &inputs,
                            mixer->choices, err) < 0)
            return -1;
        if (write_band(mixer, materials, rows, out, err) < 0)
            return -1;
    }
    lam_packed_compress(&out->packed);
    return 0;
}
