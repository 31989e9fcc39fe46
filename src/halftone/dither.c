/* The fractions lie end to end between 0 and 1, and a voxel's threshold points at one. */
#include "halftone/dither.h"

#include <float.h>

#include "base/simd.h"

enum { BATCH = LAM_SAMPLER_BATCH, VECTOR = 64 };

/* Ramps are in fixed point, with these bits below those of the noise. */
enum { EXTRA_BITS = 14, WHOLE = 1 << (16 + EXTRA_BITS), HALF_A_STEP = 1 << (EXTRA_BITS - 1) };

static inline double threshold_of(uint16_t noise)
{
    return (noise + 0.5) / 65536;
}

LAM_VECTORIZED static void dither_ramps(const lam_ramps *ramps, const uint16_t *noise,
                                        uint32_t count, uint8_t *choices)
{
    /* Where each fraction after the first begins. Unsigned, as past the strip they may wrap around.
     */
    uint32_t starts[LAM_MAX_MATERIALS], steps[LAM_MAX_MATERIALS];
    const double per_step = WHOLE / (double)LAM_MAX(count - 1, 1);
    double first = 0, last = 0;
#pragma GCC unroll 1
    for (uint32_t m = 1; m < ramps->count; m++) {
        first += ramps->at[m - 1].first;
        last += ramps->at[m - 1].last;
        starts[m] = (uint32_t)((int32_t)(first * WHOLE) - HALF_A_STEP);
        steps[m] = (uint32_t)(int32_t)((last - first) * per_step);
    }
    /* Whole vectors, so that no loop has a remainder. */
    const uint32_t padded = (count + VECTOR - 1) & -(uint32_t)VECTOR;
    uint8_t chosen[BATCH];
    memset(chosen, ramps->at[0].choice, sizeof chosen);
    for (uint32_t m = 1; m < ramps->count; m++) {
        const uint8_t choice = ramps->at[m].choice;
        const uint32_t step = steps[m];
        uint32_t bound = starts[m];
        for (size_t i = 0; i < padded; i++, bound += step)
            chosen[i] = noise[i] << EXTRA_BITS >= (int32_t)bound ? choice : chosen[i];
    }
    memcpy(choices, chosen, count);
}

void lam_dither_ramps(const lam_ramps *ramps, const uint16_t *noise, uint32_t count,
                      uint8_t *choices)
{
    dither_ramps(ramps, noise, count, choices);
}

/* NaN stays. */
static inline double not_negative(double weight)
{
    return weight < 0 ? 0 : weight;
}

LAM_VECTORIZED static uint32_t sum_weights(lam_weight_batch *batch)
{
    static const double zeros[BATCH];
    const size_t count = batch->count;
    uint64_t shared = 0;
    for (uint32_t m = 0; m < batch->material_count; m++) {
        const double *weights = batch->of[m], *before = m ? batch->sums[m - 1] : zeros;
        double *restrict sums = batch->sums[m];
        uint64_t bad = 0;
        for (size_t i = 0; i < count; i++) {
            sums[i] = before[i] + not_negative(weights[i]);
            bad += sums[i] <= DBL_MAX ? 0 : 1;
            shared += (before[i] > 0) & (weights[i] > 0) ? 1 : 0;
        }
        batch->totals = sums;
        if (bad)
            return m;
    }
    batch->is_pure = !shared;
    return batch->material_count;
}

uint32_t lam_weight_batch_sum(lam_weight_batch *batch)
{
    return sum_weights(batch);
}

LAM_VECTORIZED static void dither_weights(const lam_weight_batch *batch, const uint16_t *noise,
                                          uint8_t *restrict choices)
{
    const size_t count = batch->count;
    const double *totals = batch->totals, *first = batch->sums[0];
    double marks[BATCH];
    for (size_t i = 0; i < count; i++) {
        marks[i] = threshold_of(noise[i]) * totals[i];
        choices[i] = (uint8_t)((totals[i] > 0) + (first[i] < marks[i]));
    }
    for (uint32_t m = 1; m + 1 < batch->material_count; m++) {
        const double *sums = batch->sums[m];
        for (size_t i = 0; i < count; i++)
            choices[i] = (uint8_t)(choices[i] + (sums[i] < marks[i]));
    }
}

void lam_dither_weights(const lam_weight_batch *batch, const uint16_t *noise, uint8_t *choices)
{
    dither_weights(batch, noise, choices);
}

LAM_VECTORIZED static void choose_heaviest(const lam_weight_batch *batch, uint8_t *restrict choices)
{
    const size_t count = batch->count;
    double heaviest[BATCH] = {0};
    memset(choices, 0, count);
    for (uint32_t m = 0; m < batch->material_count; m++) {
        const double *weights = batch->of[m];
        for (size_t i = 0; i < count; i++) {
            choices[i] = weights[i] > heaviest[i] ? (uint8_t)(m + 1) : choices[i];
            heaviest[i] = LAM_MAX(heaviest[i], weights[i]);
        }
    }
}

void lam_choose_heaviest(const lam_weight_batch *batch, uint8_t *choices)
{
    choose_heaviest(batch, choices);
}

int lam_diffusion_init(lam_diffusion *diffusion, const lam_grid *grid, uint32_t material_count,
                       lam_error *err)
{
    diffusion->width = (size_t)grid->size[LAM_X] + 2;
    diffusion->size = diffusion->width * (grid->size[LAM_Y] + 1) * material_count;
    diffusion->errors = lam_alloc(diffusion->size, sizeof *diffusion->errors, err);
    return diffusion->errors ? 0 : -1;
}

void lam_diffusion_clear(lam_diffusion *diffusion)
{
    memset(diffusion->errors, 0, diffusion->size * sizeof *diffusion->errors);
}

/* Raises each fraction by what its material is owed, and lets the noise choose: plain diffusion
 * would draw regular patterns. What is then owed goes in equal parts to the next voxel along each
 * axis, and to the one behind in the next row. */
static inline uint8_t diffuse_voxel(const lam_weight_batch *batch, size_t i, uint16_t noise,
                                    float *owed, size_t row)
{
    /* Blue noise already favours the scarcer material where it is owed, and the lean offsets that.
     * The voxels of a rare one lie farther apart than error travels, so it is left to the noise. */
    static const float LEAN = 0.11F, RARE = 0.08F, MIN_FACTOR = 0.01F, PART = 0.25F;
    const size_t count = batch->material_count;
    float fractions[LAM_MAX_MATERIALS], sums[LAM_MAX_MATERIALS], total = 0;
    for (size_t m = 0; m < count; m++) {
        fractions[m] = (float)(not_negative(batch->of[m][i]) / batch->totals[i]);
        const float gain = LAM_MIN(LAM_MIN(fractions[m], 1 - fractions[m]) / RARE, 1);
        const float factor = 1 + gain * (owed[m] + LEAN * fractions[m]);
        total += fractions[m] * LAM_MAX(factor, MIN_FACTOR);
        sums[m] = total;
    }
    size_t chosen = 0;
    for (size_t m = 0; m + 1 < count; m++)
        chosen += sums[m] < (float)threshold_of(noise) * total;
    for (size_t m = 0; m < count; m++) {
        const float part = (owed[m] + (fractions[m] - (float)(m == chosen))) * PART;
        owed[m] = part;
        owed[m + count] += part;
        owed[m + row - count] += part;
        owed[m + row] += part;
    }
    return (uint8_t)(chosen + 1);
}

void lam_diffuse(lam_diffusion *diffusion, const lam_weight_batch *batch,
                 const lam_voxel_strip *strips, const uint16_t *noise, uint8_t *choices)
{
    const size_t count = batch->material_count, row = diffusion->width * count;
    for (size_t i = 0; i < batch->count; strips++) {
        float *owed = diffusion->errors + strips->y * row + (strips->x + 1) * count;
        for (const size_t end = i + strips->count; i < end; i++, owed += count)
            choices[i] = batch->totals[i] > 0 ? diffuse_voxel(batch, i, noise[i], owed, row) : 0;
    }
}
