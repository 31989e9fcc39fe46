/* One pass over the samples finds each slice's range. The grey step is then the greatest common
 * divisor of the slices' slopes and offsets, so that every value is exact, if 16 bits allow. */
#include "format/dicom/grey.h"

#include "base/number.h"
#include "base/pool.h"
#include "base/simd.h"

/* The samples of a slice that are not padding. There are none if `low` is above `high`. */
typedef struct {
    int32_t low, high;
    uint32_t stride; /* They all differ by multiples of it. */
} sample_range;

typedef struct {
    const lam_dicom_files *files;
    const lam_dicom_slices *slices;
    sample_range *ranges;
    lam_dicom_buffers worker_buffers[LAM_MAX_THREADS];
} range_pass;

LAM_VECTORIZED static sample_range find_range(const int32_t *samples, size_t count,
                                              int32_t first_padding, int32_t last_padding)
{
    int32_t low = INT32_MAX, high = INT32_MIN;
    for (size_t i = 0; i < count; i++) {
        const int32_t padding = -((samples[i] >= first_padding) & (samples[i] <= last_padding));
        const int32_t kept = samples[i] & ~padding;
        const int32_t for_low = kept | (INT32_MAX & padding),
                      for_high = kept | (INT32_MIN & padding);
        low = LAM_MIN(low, for_low);
        high = LAM_MAX(high, for_high);
    }
    return (sample_range){.low = low, .high = high, .stride = 1};
}

/* The greatest common divisor of the samples' distances from `low`. */
static uint32_t find_stride(const int32_t *samples, size_t count, int32_t low)
{
    uint32_t stride = 0;
    for (size_t i = 0; i < count && stride != 1; i++)
        for (uint32_t other = (uint32_t)samples[i] - (uint32_t)low; other > 0;) {
            const uint32_t rest = stride % other;
            stride = other;
            other = rest;
        }
    return stride;
}

static int measure_slice(void *context, lam_chunk chunk, lam_error *err)
{
    range_pass *self = context;
    const lam_dicom_frame *slice = &self->slices->at[chunk.first];
    const lam_dicom_pixels *pixels = &slice->image->pixels;
    lam_dicom_buffers *buffers = &self->worker_buffers[chunk.worker];
    if (lam_dicom_fetch(self->files, slice, buffers, err) < 0)
        return -1;
    sample_range *own = &self->ranges[chunk.first];
    *own = find_range(buffers->samples.at, buffers->samples.count, pixels->padding[0],
                      pixels->padding[1]);
    if (pixels->bits > 16)
        own->stride = find_stride(buffers->samples.at, buffers->samples.count, own->low);
    return 0;
}

static double value_of(const lam_dicom_frame *slice, int32_t sample)
{
    return slice->intercept + slice->slope * sample;
}

/* Euclid's algorithm, for which what is below `noise` is nothing. */
static double common_step(double a, double b, double noise)
{
    while (b > noise) {
        const double rest = fabs(remainder(a, b));
        a = b;
        b = rest;
    }
    return a;
}

/* The widest step that leads from `low` to every value, or 0 if 16 bits cannot count it. */
static double exact_step(const range_pass *self, double low, double span)
{
    const double finest = span / UINT16_MAX, noise = finest * 1e-4;
    double step = 0;
    for (size_t i = 0; i < self->slices->count; i++) {
        const lam_dicom_frame *slice = &self->slices->at[i];
        const sample_range own = self->ranges[i];
        if (own.low > own.high)
            continue;
        step = common_step(step, fabs(slice->slope) * own.stride, noise);
        step = common_step(fabs(value_of(slice, own.low) - low), step, noise);
        step = strtod(lam_format_rounded(step, 12).text, NULL);
    }
    return step >= finest * (1 - 1e-9) ? step : 0;
}

static lam_grey choose_scale(const range_pass *self, bool fine)
{
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (size_t i = 0; i < self->slices->count; i++) {
        const sample_range own = self->ranges[i];
        if (own.low > own.high)
            continue;
        const double a = value_of(&self->slices->at[i], own.low),
                     b = value_of(&self->slices->at[i], own.high);
        low = fmin(low, fmin(a, b));
        high = fmax(high, fmax(a, b));
    }
    if (low > high) /* All is padding. */
        low = high = value_of(self->slices->at, self->slices->at->image->pixels.padding[0]);
    if (low == high)
        return (lam_grey){.scale = 1, .offset = low, .level = LAM_UNSET};
    const double finest = (high - low) / UINT16_MAX;
    double step = exact_step(self, low, high - low);
    if (step == 0)
        step = finest;
    while (fine && step / 2 >= finest)
        step /= 2;
    return (lam_grey){.scale = step, .offset = low, .level = LAM_UNSET};
}

int lam_dicom_choose_grey(lam_grey *grey, const lam_dicom_files *files,
                          const lam_dicom_slices *slices, bool fine, lam_error *err)
{
    range_pass self = {.files = files,
                       .slices = slices,
                       .ranges = lam_alloc(slices->count, sizeof(sample_range), err)};
    const int result = self.ranges ? lam_pool_for(slices->count, 1, measure_slice, &self, err) : -1;
    if (result == 0)
        *grey = choose_scale(&self, fine);
    for (unsigned i = 0; i < lam_threads(); i++)
        lam_dicom_buffers_free(&self.worker_buffers[i]);
    free(self.ranges);
    return result;
}

static bool is_int32(double value)
{
    return fabs(value) < 0x1p31 && value == floor(value);
}

LAM_VECTORIZED void lam_dicom_to_grey(const lam_grey *grey, const lam_dicom_frame *slice,
                                      const int32_t *samples, size_t count, uint16_t *to)
{
    const int32_t first = slice->image->pixels.padding[0], last = slice->image->pixels.padding[1];
    const double gain = slice->slope / grey->scale;
    const double bias = (slice->intercept - grey->offset) / grey->scale;
    if (is_int32(gain) && is_int32(bias)) {
        const uint32_t times = (uint32_t)(int32_t)gain, plus = (uint32_t)(int32_t)bias;
        for (size_t i = 0; i < count; i++) {
            const uint32_t kept = (uint32_t)((samples[i] < first) | (samples[i] > last));
            to[i] = (uint16_t)(((uint32_t)samples[i] * times + plus) & -kept);
        }
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const double value = samples[i] * gain + bias + 0.5;
        const bool padding = samples[i] >= first && samples[i] <= last;
        to[i] = padding || value < 0 ? 0 : (uint16_t)LAM_MIN(value, UINT16_MAX);
    }
}
