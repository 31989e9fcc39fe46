#include "halftone/choose.h"

#include <assert.h>
#include <float.h>

#include "base/number.h"

enum { BATCH = LAM_SAMPLER_BATCH, CHORDS = LAM_SAMPLER_CHORDS };

/* The lengths of strips that are tried. The last pays only for costly weights. */
static const uint32_t LENGTHS[] = {BATCH, 32, 8};
enum { SHORTEST_STRIP = 4, PROBES = 24 };

/* How far an interpolated fraction may be off. The last is half a step of the noise. */
static const double ABSOLUTE_ERROR = 1.0 / 256, RELATIVE_ERROR = 1.0 / 64, NO_ERROR = 0x1p-17;

typedef LAM_ARRAY(lam_voxel_strip) strip_list;

struct lam_chooser {
    const lam_mixture *mixture;
    const lam_weights *weights;
    lam_sampler *sampler;
    lam_noise_reader *reader;
    lam_diffusion diffusion;
    size_t length_count;
    uint32_t z;
    strip_list pieces, undecided;
    lam_chords chords[LAM_MAX_MATERIALS];
    lam_ramps ramps;
    lam_weight_batch batch;
    uint16_t noise[BATCH + LAM_NOISE_PADDING];
};

static int prepare(lam_chooser *self, const lam_blue_noise *noise, lam_error *err)
{
    const lam_weights *weights = self->weights;
    self->sampler =
        lam_sampler_new(&weights->formula, weights->nodes, weights->count, &weights->grid, err);
    if (!self->sampler)
        return -1;
    self->batch.material_count = weights->count;
    for (uint32_t m = 0; m < weights->count; m++) {
        self->chords[m] = lam_sampler_chords(self->sampler, weights->nodes[m]);
        self->batch.of[m] = lam_sampler_values(self->sampler, weights->nodes[m]);
    }
    if (noise) {
        self->reader = lam_noise_reader_new(noise, &weights->grid, err);
        if (!self->reader)
            return -1;
    }
    if (self->mixture->dither == LAM_DITHER_DIFFUSION)
        return lam_diffusion_init(&self->diffusion, &weights->grid, weights->count, err);
    self->length_count = LAM_COUNT(LENGTHS) - !lam_sampler_is_costly(self->sampler);
    return 0;
}

lam_chooser *lam_chooser_new(const lam_mixture *mixture, const lam_weights *weights,
                             const lam_blue_noise *noise, lam_error *err)
{
    lam_chooser *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->mixture = mixture;
    self->weights = weights;
    if (prepare(self, noise, err) == 0)
        return self;
    lam_chooser_free(self);
    return NULL;
}

void lam_chooser_free(lam_chooser *chooser)
{
    if (!chooser)
        return;
    lam_sampler_free(chooser->sampler);
    free(chooser->reader);
    free(chooser->diffusion.errors);
    free(chooser->pieces.at);
    free(chooser->undecided.at);
    free(chooser);
}

void lam_chooser_start_layer(lam_chooser *chooser, uint32_t z, bool follows)
{
    chooser->z = z;
    lam_sampler_start_layer(chooser->sampler, z);
    if (chooser->diffusion.errors && !follows)
        lam_diffusion_clear(&chooser->diffusion);
}

/* Lists the weights that are above 0 on strip i, as they are at its ends. False if one may change
 * its sign, or is not finite. */
static bool gather_weights(lam_chooser *self, size_t i)
{
    lam_ramps *ramps = &self->ramps;
    ramps->count = 0;
    for (uint32_t m = 0; m < self->weights->count; m++) {
        const lam_chords *chords = &self->chords[m];
        const double first = chords->first[i], last = chords->last[i], error = chords->error[i];
        if (first + error <= 0 && last + error <= 0)
            continue;
        if (!(first > error && last > error && first + last <= DBL_MAX / LAM_MAX_MATERIALS &&
              first + last >= 1e-300))
            return false;
        ramps->at[ramps->count].choice = (uint8_t)(m + 1);
        ramps->at[ramps->count].first = first;
        ramps->at[ramps->count++].last = last;
    }
    return true;
}

static double error_of(const lam_chooser *self, size_t i, uint32_t ramp)
{
    return self->chords[self->ramps.at[ramp].choice - 1].error[i];
}

/* Leaves only the heaviest weight. False unless it is that all along the strip. */
static bool keep_heaviest(lam_chooser *self, size_t i)
{
    lam_ramps *ramps = &self->ramps;
    uint32_t best = 0;
    for (uint32_t m = 1; m < ramps->count; m++)
        best = ramps->at[m].first > ramps->at[best].first ? m : best;
    const double first = ramps->at[best].first, last = ramps->at[best].last;
    const double own_error = error_of(self, i, best) + 1e-9 * (first + last);
    for (uint32_t m = 0; m < ramps->count; m++) {
        const double error = own_error + error_of(self, i, m);
        const bool lighter = first - ramps->at[m].first > error && last - ramps->at[m].last > error;
        if (m != best && !lighter)
            return false;
    }
    ramps->at[0] = ramps->at[best];
    ramps->count = 1;
    return true;
}

/* Divides the weights by their total. False if the quotients stray too far from straight lines;
 * the bound is that of a quotient in formula/chord.c. */
static bool normalize(lam_chooser *self, size_t i)
{
    lam_ramps *ramps = &self->ramps;
    double first = 0, last = 0, error = 0;
    for (uint32_t m = 0; m < ramps->count; m++) {
        first += ramps->at[m].first;
        last += ramps->at[m].last;
        error += error_of(self, i, m);
    }
    const double least = LAM_MIN(first, last) - error, bend = fabs(last - first) / 4;
    const double per_first = 1 / first, per_last = 1 / last;
    for (uint32_t m = 0; m < ramps->count; m++) {
        const double a = ramps->at[m].first *= per_first, b = ramps->at[m].last *= per_last;
        const double off = error_of(self, i, m) + fabs(b - a) * bend + LAM_MAX(a, b) * error;
        const double allowed = LAM_MIN(LAM_MIN(a, b) * RELATIVE_ERROR, ABSOLUTE_ERROR);
        if (!(off <= LAM_MAX(allowed, NO_ERROR) * least))
            return false;
    }
    return true;
}

/* False if the ends of the strip, which is number i of the batch, do not decide it. */
static bool choose_by_ends(lam_chooser *self, size_t i, lam_voxel_strip strip, uint8_t *choices)
{
    const lam_ramps *ramps = &self->ramps;
    if (!gather_weights(self, i))
        return false;
    if (ramps->count > 1 && !(self->reader ? normalize(self, i) : keep_heaviest(self, i)))
        return false;
    if (ramps->count <= 1) {
        memset(choices + strip.start, ramps->count ? ramps->at[0].choice : 0, strip.count);
        return true;
    }
    lam_noise_read(self->reader, strip.x, strip.y, self->z, strip.count, self->noise);
    lam_dither_ramps(ramps, self->noise, strip.count, choices + strip.start);
    return true;
}

/* Takes up to `most` voxels from the start of a strip. */
static lam_voxel_strip cut_off(lam_voxel_strip *rest, uint32_t most)
{
    lam_voxel_strip piece = *rest;
    piece.count = LAM_MIN(rest->count, most);
    rest->x += piece.count;
    rest->start += piece.count;
    rest->count -= piece.count;
    return piece;
}

/* Whether a sample of the pieces is decided often enough to pay for trying them all. */
static bool is_worth_trying(lam_chooser *self, const lam_sampler_inputs *inputs, uint8_t *choices)
{
    const strip_list *pieces = &self->pieces;
    if (pieces->count < 4 * (size_t)PROBES)
        return true;
    lam_voxel_strip probes[PROBES];
    for (size_t i = 0; i < PROBES; i++)
        probes[i] = pieces->at[(2 * i + 1) * pieces->count / (2 * (size_t)PROBES)];
    lam_sampler_run_chords(self->sampler, probes, PROBES, inputs);
    size_t decided = 0, voxels = 0;
    for (size_t i = 0; i < PROBES; i++) {
        decided += choose_by_ends(self, i, probes[i], choices) ? probes[i].count : 0;
        voxels += probes[i].count;
    }
    return 3 * decided >= voxels;
}

/* Cuts the undecided strips to `length`, and keeps those pieces that are undecided still. */
static int try_length(lam_chooser *self, uint32_t length, const lam_sampler_inputs *inputs,
                      uint8_t *choices, lam_error *err)
{
    strip_list *pieces = &self->pieces, *undecided = &self->undecided;
    pieces->count = 0;
    for (size_t i = 0; i < undecided->count; i++) {
        lam_voxel_strip rest = undecided->at[i];
        if (LAM_RESERVE(pieces, pieces->count + rest.count / length + 1, err) < 0)
            return -1;
        while (rest.count > 0 && undecided->at[i].count >= SHORTEST_STRIP)
            pieces->at[pieces->count++] = cut_off(&rest, length);
    }
    if (!is_worth_trying(self, inputs, choices))
        return 0;
    size_t short_count = 0;
    for (size_t i = 0; i < undecided->count; i++)
        if (undecided->at[i].count < SHORTEST_STRIP)
            undecided->at[short_count++] = undecided->at[i];
    undecided->count = short_count;
    if (LAM_RESERVE(undecided, short_count + pieces->count, err) < 0)
        return -1;
    for (size_t first = 0; first < pieces->count; first += CHORDS) {
        const lam_voxel_strip *strips = pieces->at + first;
        const size_t count = LAM_MIN(pieces->count - first, CHORDS);
        lam_sampler_run_chords(self->sampler, strips, count, inputs);
        for (size_t i = 0; i < count; i++)
            if (!choose_by_ends(self, i, strips[i], choices))
                undecided->at[undecided->count++] = strips[i];
    }
    return 0;
}

static int refuse_weight(const lam_chooser *self, uint32_t material, const lam_voxel_strip *strips,
                         size_t count, lam_error *err)
{
    const lam_grid *grid = &self->weights->grid;
    uint32_t at = 0;
    while (isfinite(self->batch.totals[at]))
        at++;
    const bool infinite = isinf(self->batch.totals[at]);
    for (const lam_voxel_strip *last = strips + count - 1; strips < last && at >= strips->count;
         strips++)
        at -= strips->count;
    return lam_fail(err, LAM_EDATA,
                    "the weight of '%s', %s, is %s at %s, %s, %s mm; bound it with min(), max() "
                    "or a condition",
                    self->mixture->materials.at[material].name, self->mixture->weights[material],
                    infinite ? "infinite" : "not a number",
                    lam_format_rounded(lam_grid_centre(grid, LAM_X, strips->x + at), 7).text,
                    lam_format_rounded(lam_grid_centre(grid, LAM_Y, strips->y), 7).text,
                    lam_format_rounded(lam_grid_centre(grid, LAM_Z, self->z), 7).text);
}

/* The strips hold the `batch.count` voxels of one batch. */
static int choose_by_voxels(lam_chooser *self, const lam_voxel_strip *strips, size_t count,
                            const lam_sampler_inputs *inputs, uint8_t *choices, lam_error *err)
{
    assert(count > 0);
    lam_sampler_run_voxels(self->sampler, strips, count, inputs);
    const uint32_t finite = lam_weight_batch_sum(&self->batch);
    if (finite < self->weights->count)
        return refuse_weight(self, finite, strips, count, err);
    const bool diffuses = self->mixture->dither == LAM_DITHER_DIFFUSION;
    const bool needs_noise = self->reader && (diffuses || !self->batch.is_pure);
    for (size_t i = 0, at = 0; needs_noise && i < count; at += strips[i++].count)
        lam_noise_read(self->reader, strips[i].x, strips[i].y, self->z, strips[i].count,
                       self->noise + at);
    uint8_t chosen[BATCH];
    switch (self->mixture->dither) {
    case LAM_DITHER_NOISE:
        lam_dither_weights(&self->batch, self->noise, chosen);
        break;
    case LAM_DITHER_DIFFUSION:
        lam_diffuse(&self->diffusion, &self->batch, strips, self->noise, chosen);
        break;
    case LAM_DITHER_NONE:
        lam_choose_heaviest(&self->batch, chosen);
        break;
    }
    for (size_t i = 0, at = 0; i < count; at += strips[i++].count)
        memcpy(choices + strips[i].start, chosen + at, strips[i].count);
    return 0;
}

int lam_chooser_run(lam_chooser *chooser, const lam_voxel_strip *strips, size_t count,
                    const lam_sampler_inputs *inputs, uint8_t *choices, lam_error *err)
{
    strip_list *undecided = &chooser->undecided;
    if (LAM_RESERVE(undecided, count, err) < 0)
        return -1;
    lam_copy_items(undecided->at, strips, count, sizeof *strips);
    undecided->count = count;
    for (size_t i = 0; i < LAM_MIN(chooser->length_count, LAM_COUNT(LENGTHS)); i++)
        if (try_length(chooser, LENGTHS[i], inputs, choices, err) < 0)
            return -1;

    for (lam_voxel_strip *next = undecided->at; next < undecided->at + undecided->count;) {
        lam_voxel_strip batch[BATCH];
        size_t strip_count = 0;
        uint32_t room = BATCH;
        for (; room > 0 && next < undecided->at + undecided->count; next += next->count == 0) {
            batch[strip_count] = cut_off(next, room);
            room -= batch[strip_count++].count;
        }
        chooser->batch.count = BATCH - room;
        if (choose_by_voxels(chooser, batch, strip_count, inputs, choices, err) < 0)
            return -1;
    }
    return 0;
}
