/* A sliding window of dense layers, in a ring buffer. Moving up by one layer decodes one layer,
 * so a batch costs its own voxels and those of one window. */
#include "voxel/window.h"

#include <assert.h>

static int allocate(lam_window *window, const lam_window_shape *shape, lam_error *err)
{
    const uint32_t *size = shape->volume->size, *reach = shape->reach;
    window->count = 2 * (size_t)reach[LAM_Z] + 1;
    window->stride = size[LAM_X] + 2 * (size_t)reach[LAM_X] + LAM_WINDOW_BLOCK;
    window->area = window->stride * (size[LAM_Y] + 2 * (size_t)reach[LAM_Y]);
    window->corner = reach[LAM_Y] * window->stride + reach[LAM_X];
    window->planes = lam_alloc(window->count, window->area * sizeof *window->planes, err);
    window->numbers = lam_alloc(window->count, sizeof *window->numbers, err);
    return window->planes && window->numbers ? 0 : -1;
}

static void repeat_edges(const lam_window *window, const lam_window_shape *shape, uint16_t *plane)
{
    const size_t width = shape->volume->size[LAM_X], height = shape->volume->size[LAM_Y];
    const size_t left = shape->reach[LAM_X], below = shape->reach[LAM_Y], stride = window->stride;
    uint16_t *first = plane + below * stride, *last = first + (height - 1) * stride;
    for (uint16_t *row = first; row <= last; row += stride) {
        for (size_t x = 0; x < left; x++)
            row[x] = row[left];
        for (size_t x = left + width; x < stride; x++)
            row[x] = row[left + width - 1];
    }
    for (size_t step = 1; step <= below; step++) {
        memcpy(first - step * stride, first, stride * sizeof *plane);
        memcpy(last + step * stride, last, stride * sizeof *plane);
    }
}

static int load(const lam_window *window, const lam_window_shape *shape, int64_t z, uint16_t *plane,
                lam_layer_buffer *buffer, lam_error *err)
{
    const int64_t top = (int64_t)shape->volume->size[LAM_Z] - 1;
    const int64_t nearest = z < 0 ? 0 : LAM_MIN(z, top);
    if (shape->empty_outside && z != nearest) {
        memset(plane, 0, window->area * sizeof *plane);
        return 0;
    }
    const lam_layer *layer = lam_volume_read(shape->volume, (uint32_t)nearest, buffer, err);
    if (!layer)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++)
        lam_row_to_dense(lam_layer_row(layer, y), plane + window->corner + y * window->stride);
    if (!shape->empty_outside)
        repeat_edges(window, shape, plane);
    return 0;
}

int lam_window_slide(lam_window *window, const lam_window_shape *shape, uint32_t z,
                     lam_layer_buffer *buffer, lam_error *err)
{
    if (!window->count && allocate(window, shape, err) < 0)
        return -1;
    const uint32_t reach = shape->reach[LAM_Z];
    assert(window->count == 2 * (size_t)reach + 1);
    window->middle = (size_t)z + reach;
    for (uint32_t k = z; k <= z + 2 * reach; k++) {
        const size_t slot = k % window->count;
        if (window->numbers[slot] != k + 1 &&
            load(window, shape, (int64_t)k - reach, window->planes + slot * window->area, buffer,
                 err) < 0)
            return -1;
        window->numbers[slot] = k + 1;
    }
    return 0;
}

void lam_window_free(lam_window *window)
{
    free(window->planes);
    free(window->numbers);
    *window = (lam_window){0};
}
