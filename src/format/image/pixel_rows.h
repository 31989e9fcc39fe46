/* A layer as plain rows of pixels, and the image files that are made of such rows. */
#pragma once

#include "base/buffer.h"
#include "format/image/pixel_map.h"
#include "geom/vec.h"
#include "model/layer.h"

typedef struct {
    const lam_layer *layer;
    const lam_pixel_map *pixel_map;
    unsigned bits; /* Of a pixel: 1, 2, 4, 8, 32 for RGBA, or 24 for blue, green and red. */
    lam_vec pitch;
} lam_pixel_rows;

static inline size_t lam_pixel_row_size(const lam_pixel_rows *rows)
{
    return ((size_t)rows->layer->width * rows->bits + 7) / 8;
}

/* Writes a row, counted from the image's top. The first pixel is in the highest bits. */
void lam_pixel_row(const lam_pixel_rows *rows, uint32_t row, uint8_t *to);

static inline uint32_t lam_pixels_per_metre(double pitch)
{
    return (uint32_t)fmin(fmax(round(1000 / pitch), 1), INT32_MAX);
}

/* Each writes a whole file into the empty buffer `out`. */
LAM_CHECKED int lam_bmp_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err);
LAM_CHECKED int lam_tiff_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err);
/* Grey of under 8 bits; png_layer.h has all other kinds. */
LAM_CHECKED int lam_shallow_png_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err);
