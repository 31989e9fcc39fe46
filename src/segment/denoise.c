/* Gaussian and median filters on dense layers.
 *
 * The Gaussian is separable, so a voxel costs the sum of the three kernel lengths. The median is
 * found by bisection on its value: a voxel costs the size of the ball times the bits in the
 * local range. That has no branches, so a block of voxels is done at once in vector registers. */
#include "segment/denoise.h"

#include <assert.h>
#include <math.h>

#include "base/simd.h"
#include "voxel/window.h"

enum { BLOCK = LAM_WINDOW_BLOCK, BATCH = 32 };

typedef struct {
    lam_window window;
    LAM_ARRAY(uint16_t) result; /* A layer, and one block more. */
    LAM_ARRAY(float) row, plane;
    /* Ends with NULL: GCC makes slow code of a counted loop. */
    LAM_ARRAY(const uint16_t *) neighbours;
} workspace;

static void free_workspace(void *own)
{
    workspace *work = own;
    lam_window_free(&work->window);
    free(work->result.at);
    free(work->row.at);
    free(work->plane.at);
    free(work->neighbours.at);
}

static int prepare(const lam_window_shape *shape, lam_volume_scratch *scratch, uint32_t z,
                   lam_error *err)
{
    workspace *work = scratch->own;
    const uint32_t *size = shape->volume->size;
    if (LAM_RESERVE(&work->result, (size_t)size[LAM_X] * size[LAM_Y] + BLOCK, err) < 0)
        return -1;
    return lam_window_slide(&work->window, shape, z, scratch->buffers, err);
}

static lam_volume_generator generator_for(const lam_volume *volume, const void *context)
{
    lam_volume_generator generator = lam_generator_like(volume);
    generator.largest = UINT16_MAX;
    generator.context = context;
    generator.batch = BATCH; /* Each batch first fills its window. */
    generator.own_size = sizeof(workspace);
    generator.free_own = free_workspace;
    return generator;
}

/* The Gaussian, an axis at a time */

typedef struct {
    lam_window_shape shape;
    const lam_blur *blur;
    float *weights[3]; /* By axis and distance. */
} gaussian_filter;

static float *gaussian_weights(double sigma, uint32_t reach, lam_error *err)
{
    float *weights = lam_alloc((size_t)reach + 1, sizeof *weights, err);
    double sum = 1;
    for (uint32_t step = 1; step <= reach; step++)
        sum += 2 * exp(-0.5 * (step / sigma) * (step / sigma));
    for (uint32_t step = 0; weights && step <= reach; step++)
        weights[step] = (float)((step ? exp(-0.5 * (step / sigma) * (step / sigma)) : 1) / sum);
    return weights;
}

/* Row y with its margins, less the least value. */
static inline void blur_along_z(const gaussian_filter *self, const lam_window *window, int64_t y,
                                float *restrict to, size_t count)
{
    const float *weights = self->weights[LAM_Z];
    const int32_t min = (int32_t)self->blur->min;
    const uint32_t margin = self->shape.reach[LAM_X];
    const uint16_t *own = lam_window_row(window, y, 0) - margin;
    for (size_t x = 0; x < count; x++)
        to[x] = weights[0] * (float)(own[x] - min);
    for (int64_t step = 1; step <= self->shape.reach[LAM_Z]; step++) {
        const uint16_t *above = lam_window_row(window, y, step) - margin;
        const uint16_t *below = lam_window_row(window, y, -step) - margin;
        for (size_t x = 0; x < count; x++)
            to[x] += weights[step] * (float)(above[x] + below[x] - 2 * min);
    }
}

/* Along an axis of the layer, on which neighbours are `stride` apart. */
static inline void blur_along(const gaussian_filter *self, lam_axis axis, const float *from,
                              size_t stride, float *restrict to)
{
    const size_t count = self->shape.volume->size[LAM_X];
    const float *weights = self->weights[axis];
    for (size_t x = 0; x < count; x++)
        to[x] = weights[0] * from[x];
    for (size_t step = 1; step <= self->shape.reach[axis]; step++) {
        const float *before = from - step * stride, *after = from + step * stride;
        for (size_t x = 0; x < count; x++)
            to[x] += weights[step] * (before[x] + after[x]);
    }
}

LAM_VECTORIZED static void blur_plane(const gaussian_filter *self, workspace *work)
{
    const size_t width = self->shape.volume->size[LAM_X], height = self->shape.volume->size[LAM_Y];
    const size_t left = self->shape.reach[LAM_X], below = self->shape.reach[LAM_Y];
    const float gain = (float)self->blur->gain;
    float *row = work->row.at;
    for (size_t y = 0; y < height + 2 * below; y++) {
        blur_along_z(self, &work->window, (int64_t)y - (int64_t)below, row, width + 2 * left);
        blur_along(self, LAM_X, row + left, 1, work->plane.at + y * width);
    }
    for (size_t y = 0; y < height; y++) {
        blur_along(self, LAM_Y, work->plane.at + (y + below) * width, width, row);
        uint16_t *to = work->result.at + y * width;
        for (size_t x = 0; x < width; x++) {
            const int32_t rounded = (int32_t)rintf(row[x] * gain);
            to[x] = (uint16_t)LAM_MIN(rounded, UINT16_MAX);
        }
    }
}

static int blur_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const gaussian_filter *self = context;
    workspace *work = scratch->own;
    const uint32_t *size = self->shape.volume->size, *reach = self->shape.reach;
    if (prepare(&self->shape, scratch, z, err) < 0)
        return -1;
    if (LAM_RESERVE(&work->row, work->window.stride, err) < 0)
        return -1;
    if (LAM_RESERVE(&work->plane, size[LAM_X] * (size[LAM_Y] + 2 * (size_t)reach[LAM_Y]), err) < 0)
        return -1;
    blur_plane(self, work);
    return lam_layer_from_dense(layer, work->result.at, size[LAM_X], size[LAM_Y], err);
}

const lam_volume *lam_volume_blur(lam_scope *scope, const lam_volume *volume, const lam_blur *blur)
{
    if (!volume)
        return NULL;
    gaussian_filter self = {.shape = {.volume = volume, .empty_outside = blur->empty_outside},
                            .blur = blur};
    bool ready = true;
    for (int axis = 0; ready && axis < 3; axis++) {
        const double sigma = blur->sigmas.at[axis];
        self.shape.reach[axis] = (uint32_t)lround(LAM_GAUSSIAN_REACH * sigma);
        self.weights[axis] = gaussian_weights(sigma, self.shape.reach[axis], scope->err);
        ready = self.weights[axis] != NULL;
    }
    lam_volume_generator generator = generator_for(volume, &self);
    generator.make = blur_layer;
    const lam_volume *result = ready ? lam_volume_make(scope, &generator) : NULL;
    for (int axis = 0; axis < 3; axis++)
        free(self.weights[axis]);
    return result;
}

/* The median */

typedef struct {
    int32_t x, y, z;
} offset;

typedef struct {
    lam_window_shape shape;
    LAM_ARRAY(offset) ball; /* An odd number. */
} median_filter;

/* Counts the neighbours that reach each tried value. */
static inline void count_reaching(const uint16_t *const *neighbours, size_t at,
                                  const uint16_t *tried, uint16_t *restrict reached)
{
    for (size_t i = 0; i < BLOCK; i++)
        reached[i] = neighbours[0][at + i] >= tried[i];
    for (size_t n = 1; neighbours[n]; n += 2) {
        const uint16_t *a = neighbours[n] + at, *b = neighbours[n + 1] + at;
        for (size_t i = 0; i < BLOCK; i++)
            reached[i] = (uint16_t)(reached[i] + (a[i] >= tried[i]) + (b[i] >= tried[i]));
    }
}

static inline void median_of_block(const uint16_t *const *neighbours, size_t count, size_t at,
                                   uint16_t *restrict to)
{
    uint16_t low[BLOCK], high[BLOCK], spread = 0;
    for (size_t i = 0; i < BLOCK; i++)
        low[i] = high[i] = neighbours[0][at + i];
    for (size_t n = 1; neighbours[n]; n += 2) {
        const uint16_t *a = neighbours[n] + at, *b = neighbours[n + 1] + at;
        for (size_t i = 0; i < BLOCK; i++) {
            const uint16_t less = LAM_MIN(a[i], b[i]), more = LAM_MAX(a[i], b[i]);
            low[i] = LAM_MIN(low[i], less);
            high[i] = LAM_MAX(high[i], more);
        }
    }
    for (size_t i = 0; i < BLOCK; i++)
        spread |= (uint16_t)(high[i] - low[i]);

    /* From the highest bit down, `low` rises to the largest value that over half of them reach. */
    const uint16_t half = (uint16_t)(count / 2);
    for (uint16_t step = spread ? (uint16_t)(1U << (31 - __builtin_clz(spread))) : 0; step;
         step >>= 1) {
        uint16_t tried[BLOCK], reached[BLOCK];
        for (size_t i = 0; i < BLOCK; i++) {
            const uint16_t room = (uint16_t)(high[i] - low[i]);
            tried[i] = (uint16_t)(low[i] + LAM_MIN(step, room));
        }
        count_reaching(neighbours, at, tried, reached);
        for (size_t i = 0; i < BLOCK; i++)
            low[i] = reached[i] > half ? tried[i] : low[i];
    }
    memcpy(to, low, sizeof low);
}

/* A row's last block spills into the next row, which is made after it. */
LAM_VECTORIZED static void median_of_plane(const median_filter *self, workspace *work)
{
    const size_t width = self->shape.volume->size[LAM_X], height = self->shape.volume->size[LAM_Y];
    assert(self->ball.count > 0 && self->ball.count % 2 == 1);
    for (size_t n = 0; n < self->ball.count; n++) {
        const offset by = self->ball.at[n];
        work->neighbours.at[n] = lam_window_row(&work->window, by.y, by.z) + by.x;
    }
    work->neighbours.at[self->ball.count] = NULL;
    for (size_t y = 0; y < height; y++)
        for (size_t x = 0; x < width; x += BLOCK)
            median_of_block(work->neighbours.at, self->ball.count, y * work->window.stride + x,
                            work->result.at + y * width + x);
}

static int median_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                        lam_layer *layer, lam_error *err)
{
    const median_filter *self = context;
    workspace *work = scratch->own;
    const uint32_t *size = self->shape.volume->size;
    if (prepare(&self->shape, scratch, z, err) < 0 ||
        LAM_RESERVE(&work->neighbours, self->ball.count + 1, err) < 0)
        return -1;
    median_of_plane(self, work);
    return lam_layer_from_dense(layer, work->result.at, size[LAM_X], size[LAM_Y], err);
}

static int list_ball(median_filter *self, lam_vec radii, lam_error *err)
{
    radii = lam_scale(radii, 1 + 1e-9);
    int32_t reach[3];
    for (int axis = 0; axis < 3; axis++) {
        reach[axis] = (int32_t)radii.at[axis];
        self->shape.reach[axis] = (uint32_t)reach[axis];
    }
    for (int32_t z = -reach[LAM_Z]; z <= reach[LAM_Z]; z++)
        for (int32_t y = -reach[LAM_Y]; y <= reach[LAM_Y]; y++)
            for (int32_t x = -reach[LAM_X]; x <= reach[LAM_X]; x++) {
                const lam_vec at = lam_xyz(x / radii.x, y / radii.y, z / radii.z);
                if (lam_dot(at, at) > 1)
                    continue;
                if (self->ball.count == UINT16_MAX)
                    return lam_fail(err, LAM_ELIMIT,
                                    "the ball of a median holds at most 65535 voxels; give a "
                                    "smaller radius, or use 'lamvox resample' first");
                if (LAM_PUSH(&self->ball, ((offset){x, y, z}), err) < 0)
                    return -1;
            }
    return 0;
}

const lam_volume *lam_volume_median(lam_scope *scope, const lam_volume *volume, lam_vec radii,
                                    bool empty_outside)
{
    if (!volume)
        return NULL;
    median_filter self = {.shape = {.volume = volume, .empty_outside = empty_outside}};
    lam_volume_generator generator = generator_for(volume, &self);
    generator.make = median_layer;
    const lam_volume *result = NULL;
    if (list_ball(&self, radii, scope->err) == 0)
        result = lam_volume_make(scope, &generator);
    free(self.ball.at);
    return result;
}
