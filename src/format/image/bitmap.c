#include "format/image/bitmap.h"

enum { STRIDE = 16 }; /* Pixels that are compared at once. */

void lam_bitmap_free(lam_bitmap *bitmap)
{
    lam_layer_free(&bitmap->stored);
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

uint32_t lam_bitmap_grey(const lam_bitmap *bitmap, uint32_t stored)
{
    if (!bitmap->indexed && bitmap->type.pixels != LAM_PIXELS_RGBA)
        return stored * lam_grey_step(bitmap->type.bits);
    const uint32_t color = lam_bitmap_color(bitmap, stored), red = color & 255;
    return color == lam_rgba(red, red, red, 255) ? red * lam_grey_step(8) : color;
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
__attribute__((always_inline)) static inline void append_runs(lam_row_writer *writer,
                                                              const uint8_t *row, uint32_t width,
                                                              unsigned samples, unsigned bits)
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
            *writer->next++ = (lam_run){x, value};
        value = next;
    }
    *writer->next++ = (lam_run){width, value};
}

/* A row has `samples` to a pixel: one of 1, 2, 4, 8 or 16 bits, or up to four of 8 or 16. */
static int add_samples(lam_bitmap *bitmap, const uint8_t *row, unsigned samples, unsigned bits,
                       lam_error *err)
{
    const uint32_t width = bitmap->type.width;
    lam_row_writer writer;
    if (lam_row_begin(&bitmap->stored, width, &writer, err) < 0)
        return -1;
    if (samples == 4 && bits == 8)
        append_runs(&writer, row, width, 4, 8);
    else if (samples == 1 && bits == 8)
        append_runs(&writer, row, width, 1, 8);
    else
        append_runs(&writer, row, width, samples, bits);
    lam_row_end(&bitmap->stored, writer);
    return 0;
}

/* How the rows of an image come to be runs. */
typedef enum { DIRECT, INVERTED, TO_GREY, TO_RGBA } conversion;

typedef struct {
    lam_bitmap *bitmap;
    lam_image_info image; /* Without what the bitmap is not to heed. */
    conversion conversion;
} decoder;

static conversion conversion_for(const lam_image_info *image)
{
    if (image->samples > 1) {
        const bool plain = image->samples == image->colors + image->has_alpha && !image->indexed &&
                           !image->white_is_zero && !image->premultiplied && !image->has_no_data;
        return plain && (image->bits == 8 || image->bits == 16) ? DIRECT : TO_RGBA;
    }
    if (image->indexed)
        return 8 % image->bits == 0 && !image->has_no_data ? DIRECT : TO_RGBA;
    if (16 % image->bits != 0)
        return TO_GREY;
    /* A shape on a transparent background may be black, so it is told apart by colour. */
    if (image->has_no_data && (image->no_data != 0 || image->white_is_zero))
        return image->bits <= 8 && image->type.format == LAM_IMAGE_PNG ? TO_RGBA : TO_GREY;
    return image->white_is_zero ? INVERTED : DIRECT;
}

static int start(void *context, const lam_image_info *image, lam_error *err)
{
    decoder *self = context;
    lam_bitmap *bitmap = self->bitmap;
    if (image->numbers != LAM_IMAGE_UNSIGNED || image->bits > 16)
        return lam_fail(err, LAM_EDATA,
                        "the samples are not unsigned numbers of up to 16 bits; save the images "
                        "so, or the whole stack as NRRD");
    self->image = *image;
    if (bitmap->as_stored || image->counts_drops)
        self->image.white_is_zero = self->image.has_no_data = false;
    self->conversion = conversion_for(&self->image);
    bitmap->type = image->type;
    bitmap->bottom_first = image->bottom_first;
    bitmap->indexed = image->indexed && self->conversion == DIRECT;
    memcpy(bitmap->palette, image->palette, sizeof bitmap->palette);
    if (self->conversion == TO_RGBA)
        bitmap->type.pixels = LAM_PIXELS_RGBA;
    if (self->conversion == TO_GREY && 16 % image->bits != 0)
        bitmap->type.bits = 16;
    if (lam_image_check_size(image, 0, err) < 0)
        return -1;
    return lam_layer_start(&bitmap->stored, image->type.width, image->type.height, err);
}

static uint32_t to_byte(double fraction)
{
    return (uint32_t)fmin(fmax(round(255 * fraction), 0), 255);
}

static int add_converted(const decoder *self, const uint8_t *row, lam_error *err)
{
    lam_layer *layer = &self->bitmap->stored;
    const double white = lam_image_white(&self->image);
    lam_row_writer writer;
    if (lam_row_begin(layer, layer->width, &writer, err) < 0)
        return -1;
    for (uint32_t x = 0; x < layer->width; x++) {
        const lam_image_pixel pixel = lam_image_pixel_at(&self->image, row, x);
        const double *color = pixel.color;
        lam_row_extend(&writer, x + 1,
                       self->conversion == TO_GREY
                           ? (uint32_t)color[0]
                           : lam_rgba(to_byte(color[0] / white), to_byte(color[1] / white),
                                      to_byte(color[2] / white), to_byte(pixel.opacity)));
    }
    lam_row_end(layer, writer);
    return 0;
}

static int add_row(void *context, const lam_image_info *image, const uint8_t *row, lam_error *err)
{
    const decoder *self = context;
    if (self->conversion == TO_GREY || self->conversion == TO_RGBA)
        return add_converted(self, row, err);
    lam_layer *layer = &self->bitmap->stored;
    const size_t first = layer->runs.count;
    if (add_samples(self->bitmap, row, image->samples, image->bits, err) < 0)
        return -1;
    for (size_t i = first; self->conversion == INVERTED && i < layer->runs.count; i++)
        layer->runs.at[i].value ^= (1U << image->bits) - 1;
    return 0;
}

int lam_bitmap_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    decoder self = {.bitmap = bitmap};
    bitmap->type = (lam_image_type){0};
    const lam_image_sink sink = {.start = start, .add_row = add_row, .context = &self};
    return lam_image_decode(file, &sink, err);
}
