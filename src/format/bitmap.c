#include "format/bitmap.h"

#include "model/grid.h"

enum { STRIDE = 16 }; /* Pixels that are compared at once. */

int lam_bitmap_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    bitmap->type = (lam_bitmap_type){0};
    bitmap->indexed = bitmap->bottom_first = false;
    memset(bitmap->palette, 0, sizeof bitmap->palette);
    if (lam_bytes_start_with(file, "\x89PNG"))
        return lam_png_decode(bitmap, file, err);
    if (lam_bytes_start_with(file, "BM"))
        return lam_bmp_decode(bitmap, file, err);
    if (lam_bytes_start_with(file, "II") || lam_bytes_start_with(file, "MM"))
        return lam_tiff_decode(bitmap, file, err);
    return lam_fail(err, LAM_EDATA, "not a PNG, BMP or TIFF picture");
}

void lam_bitmap_free(lam_bitmap *bitmap)
{
    lam_layer_free(&bitmap->stored);
    lam_buffer_free(&bitmap->line);
}

uint32_t lam_bitmap_color(const lam_bitmap *bitmap, uint32_t stored)
{
    if (bitmap->indexed)
        return bitmap->palette[stored];
    if (bitmap->type.pixels == LAM_PIXELS_RGBA)
        return stored;
    const uint32_t grey = stored * lam_grey_step(bitmap->type.bits) >> 8;
    return lam_rgba(grey, grey, grey, 255);
}

uint32_t lam_bitmap_level(const lam_bitmap *bitmap, uint32_t stored)
{
    if (!bitmap->indexed && bitmap->type.pixels != LAM_PIXELS_RGBA)
        return stored * lam_grey_step(bitmap->type.bits);
    const uint32_t color = lam_bitmap_color(bitmap, stored), red = color & 255;
    return color == lam_rgba(red, red, red, 255) ? red * lam_grey_step(8) : color;
}

int lam_bitmap_start(lam_bitmap *bitmap, lam_error *err)
{
    const uint32_t width = bitmap->type.width, height = bitmap->type.height;
    if (width == 0 || height == 0)
        return lam_fail(err, LAM_EDATA, "the picture has no pixels");
    if (width > LAM_MAX_AXIS || height > LAM_MAX_AXIS)
        return lam_fail(err, LAM_ELIMIT, "%u x %u pixels are past the limit of %d along an axis",
                        width, height, LAM_MAX_AXIS);
    const double most = bitmap->most_pixels > 0 ? bitmap->most_pixels : LAM_MAX_LAYER_VOXELS;
    if ((double)width * height > most)
        return lam_fail(err, LAM_ELIMIT, "%u x %u pixels are past the limit of %.0f%s", width,
                        height, most, bitmap->most_pixels > 0 ? "" : " in a layer");
    return lam_layer_start(&bitmap->stored, width, height, err);
}

static inline uint32_t pixel_at(const uint8_t *row, size_t x, unsigned samples, unsigned bits)
{
    if (samples == 1 && bits == 16)
        return lam_get_le16(row + 2 * x);
    if (samples == 1)
        return (uint32_t)row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1U << bits) - 1);
    const size_t size = bits / 8;
    const uint8_t *top = row + x * samples * size + size - 1;
    if (samples == 2)
        return lam_rgba(top[0], top[0], top[0], top[size]);
    return lam_rgba(top[0], top[size], top[2 * size], samples == 4 ? top[3 * size] : 255);
}

/* Inline, so that the usual kinds of pixel get loops of their own. */
__attribute__((always_inline)) static inline void
paint_row(lam_pen *pen, const uint8_t *row, uint32_t width, unsigned samples, unsigned bits)
{
    uint32_t value = pixel_at(row, 0, samples, bits);
    const size_t size = samples * bits / 8;
    for (uint32_t x = 1; x < width; x++) {
        /* Most of a layer is long runs: pixels that are the same as those one before. */
        while (bits >= 8 && x % STRIDE == 0 && x + STRIDE < width &&
               memcmp(row + (x - 1) * size, row + x * size, STRIDE * size) == 0)
            x += STRIDE;
        const uint32_t next = pixel_at(row, x, samples, bits);
        if (next != value)
            *pen->next++ = (lam_run){x, value};
        value = next;
    }
    *pen->next++ = (lam_run){width, value};
}

int lam_bitmap_add_row(lam_bitmap *bitmap, const uint8_t *row, unsigned samples, unsigned bits,
                       lam_error *err)
{
    const uint32_t width = bitmap->type.width;
    lam_pen pen;
    if (lam_row_begin(&bitmap->stored, width, &pen, err) < 0)
        return -1;
    if (samples == 4 && bits == 8)
        paint_row(&pen, row, width, 4, 8);
    else if (samples == 1 && bits == 8)
        paint_row(&pen, row, width, 1, 8);
    else
        paint_row(&pen, row, width, samples, bits);
    lam_row_end(&bitmap->stored, pen);
    return 0;
}
