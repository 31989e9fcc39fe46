/* The neighbourhood of a layer as dense arrays, for work that looks round every voxel. */
#pragma once

#include "voxel/volume.h"

/* A row may be read this far past the end of its margin, so loops can take whole blocks. */
enum { LAM_WINDOW_BLOCK = 64 };

typedef struct {
    const lam_volume *volume;
    uint32_t reach[3];  /* The margin, in voxels. */
    bool empty_outside; /* Beyond the volume is 0, and else a copy of the nearest voxel. */
} lam_window_shape;

/* One thread's window, which keeps one shape. All zero is a fresh one. */
typedef struct {
    uint16_t *planes;  /* A ring. */
    uint32_t *numbers; /* Of the layer in each plane, from 1 for the lowest of the margin. */
    size_t count, stride, area, corner, middle;
} lam_window;

/* Centres the window on layer z. Layers that it holds already are not read again. */
LAM_CHECKED int lam_window_slide(lam_window *window, const lam_window_shape *shape, uint32_t z,
                                 lam_layer_buffer *buffer, lam_error *err);

/* The voxel at x = 0 of row y, `up` layers above the centre. The margins lie on all sides. */
static inline const uint16_t *lam_window_row(const lam_window *window, int64_t y, int64_t up)
{
    const size_t plane = (size_t)((int64_t)window->middle + up) % window->count;
    return window->planes + plane * window->area + window->corner + y * (int64_t)window->stride;
}

void lam_window_free(lam_window *window);
