#include "halftone/depths.h"

#include "base/simd.h"

enum { VECTOR = LAM_DEPTH_PADDING };

static int measure(lam_depths *self, size_t which, uint32_t z, lam_error *err)
{
    if (!self->meter)
        self->meter = lam_distance_meter_new(self->field, err);
    if (!self->squares[which])
        self->squares[which] =
            lam_alloc((size_t)self->field->mask->size[LAM_X] + VECTOR, sizeof(float), err);
    if (!self->meter || !self->squares[which])
        return -1;
    if (self->numbers[which] == z + 1)
        return 0;
    self->numbers[which] = z + 1;
    return lam_distance_measure(self->meter, z, &self->layers[which], err);
}

int lam_depths_start_layer(lam_depths *depths, uint32_t z, lam_error *err)
{
    const uint32_t below = z - z % depths->layer_stride;
    const uint32_t above =
        LAM_MIN(below + depths->layer_stride, depths->field->mask->size[LAM_Z] - 1);
    if (depths->numbers[1] == below + 1) {
        const lam_distance_layer spare = depths->layers[0];
        depths->layers[0] = depths->layers[1];
        depths->layers[1] = spare;
        depths->numbers[1] = depths->numbers[0];
        depths->numbers[0] = below + 1;
    }
    depths->t = z == below ? 0 : (float)(z - below) / (float)(above - below);
    if (measure(depths, 0, below, err) < 0)
        return -1;
    return z == below ? 0 : measure(depths, 1, above, err);
}

LAM_VECTORIZED static void read_strips(lam_depths *self, const lam_voxel_strip *strips,
                                       size_t count, int32_t *steps)
{
    const float low_factor = (1 - self->t) * self->steps_per_mm;
    const float high_factor = self->t * self->steps_per_mm;
    for (const lam_voxel_strip *strip = strips; strip < strips + count; strip++) {
        const size_t padded = (strip->count + VECTOR - 1) / VECTOR * (size_t)VECTOR;
        int32_t *restrict to = steps + strip->start;
        const float *low = lam_distance_squares(&self->layers[0], strip->x, strip->y, strip->count,
                                                self->squares[0]);
        if (self->t == 0) {
            for (size_t i = 0; i < padded; i++)
                to[i] = (int32_t)(sqrtf(low[i]) * low_factor + 0.5F);
            continue;
        }
        const float *high = lam_distance_squares(&self->layers[1], strip->x, strip->y, strip->count,
                                                 self->squares[1]);
        for (size_t i = 0; i < padded; i++)
            to[i] = (int32_t)(sqrtf(low[i]) * low_factor + sqrtf(high[i]) * high_factor + 0.5F);
    }
}

void lam_depths_read(lam_depths *depths, const lam_voxel_strip *strips, size_t count,
                     int32_t *steps)
{
    read_strips(depths, strips, count, steps);
}

void lam_depths_free(lam_depths *depths)
{
    lam_distance_meter_free(depths->meter);
    for (size_t i = 0; i < LAM_COUNT(depths->layers); i++) {
        lam_distance_layer_free(&depths->layers[i]);
        free(depths->squares[i]);
    }
}
