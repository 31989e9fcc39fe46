#include "format/image/bitmap.h"

#include "base/simd.h"

enum { BLOCK = 64 }; /* Pixels that are compared at once. */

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

/* Whatever is wholly transparent is 0. */
static inline uint32_t color_of_word(uint32_t rgba)
{
    return rgba >> 24 ? rgba : 0;
}

static inline uint32_t pixel_at(const uint8_t *row, size_t x, unsigned samples, unsigned bits)
{
    if (samples == 1 && bits == 16)
        return lam_get_le16(row + 2 * x);
    if (samples == 1)
        return (uint32_t)row[x * bits / 8] >> (8 - bits - x * bits % 8) & ((1U << bits) - 1);
    if (samples == 4 && bits == 8)
        return color_of_word(lam_get_le32(row + 4 * x));
    const size_t size = bits / 8;
    const uint8_t *top = row + x * samples * size + size - 1;
    if (samples == 2)
        return lam_rgba(top[0], top[0], top[0], top[size]);
    return lam_rgba(top[0], top[size], top[2 * size], samples == 4 ? top[3 * size] : 255);
}

/* Bit i is set if pixel i of a block differs from the one before. Pixels have `size` bytes. */
LAM_ALWAYS_INLINE uint64_t changes_in(const uint8_t *block, size_t size)
{
    uint64_t changes = 0;
    for (size_t i = 0; i < BLOCK * size; i += sizeof changes)
        changes |= lam_get_le64(block + i) ^ lam_get_le64(block + i - size);
    if (changes == 0)
        return 0;
    uint8_t flags[BLOCK];
    for (size_t i = 0; i < BLOCK; i++) {
        const uint8_t *pixel = block + i * size;
        if (size == 4)
            flags[i] = lam_get_le32(pixel) != lam_get_le32(pixel - size);
        else
            flags[i] = size == 1 ? pixel[0] != pixel[-1] : memcmp(pixel, pixel - size, size) != 0;
    }
    changes = 0;
    for (size_t i = 0; i < BLOCK; i += 8)
        changes |= lam_bits_of_flags(flags + i) << i;
    return changes;
}

/* For pixels of whole bytes. Inline, so that the usual kinds get loops of their own. */
LAM_ALWAYS_INLINE lam_run *put_runs(lam_run *next, const uint8_t *row, uint32_t width,
                                    unsigned samples, unsigned bits)
{
    const size_t size = samples * bits / 8;
    uint32_t value = pixel_at(row, 0, samples, bits);
    for (uint32_t x = 1; x < width; x += BLOCK) {
        uint64_t changes; /* Where the value may change. */
        if (x + BLOCK <= width)
            changes = changes_in(row + x * size, size);
        else if (width > BLOCK)
            changes = changes_in(row + (width - BLOCK) * size, size) >> (x + BLOCK - width);
        else
            changes = ((uint64_t)1 << (width - x)) - 1;
        for (; changes; changes &= changes - 1) {
            const uint32_t end = x + (uint32_t)__builtin_ctzll(changes);
            const uint32_t after = pixel_at(row, end, samples, bits);
            *next = (lam_run){end, value};
            next += after != value;
            value = after;
        }
    }
    *next++ = (lam_run){width, value};
    return next;
}

/* Extends a row by equal bytes, from `first` up to `end`, that hold several pixels each. */
static inline void extend_by_byte(lam_row_writer *writer, uint8_t byte, uint32_t first,
                                  uint32_t end, unsigned bits, uint32_t width)
{
    const uint32_t per_byte = 8 / bits, last = LAM_MIN(end * per_byte, width);
    if ((uint8_t)(byte << bits | byte >> (8 - bits)) == byte) {
        lam_row_extend(writer, last, pixel_at(&byte, 0, 1, bits));
        return;
    }
    for (uint32_t x = first * per_byte; x < last; x++)
        lam_row_extend(writer, x + 1, pixel_at(&byte, x & (per_byte - 1), 1, bits));
}

static void extend_by_bytes(lam_row_writer *writer, const uint8_t *row, unsigned bits,
                            uint32_t width)
{
    const uint32_t size = (width * bits + 7) / 8;
    for (uint32_t first = 0, end; first < size; first = end) {
        const uint64_t eight = row[first] * UINT64_C(0x0101010101010101);
        for (end = first + 1; end + 8 <= size && lam_get_le64(row + end) == eight;)
            end += 8;
        while (end < size && row[end] == row[first])
            end++;
        extend_by_byte(writer, row[first], first, end, bits, width);
    }
}

/* A row has `samples` to a pixel: one of 1, 2, 4, 8 or 16 bits, or up to four of 8 or 16. */
LAM_VECTORIZED static int add_samples(lam_bitmap *bitmap, const uint8_t *row, unsigned samples,
                                      unsigned bits, lam_error *err)
{
    const uint32_t width = bitmap->type.width;
    lam_row_writer writer;
    if (lam_row_begin(&bitmap->stored, width, &writer, err) < 0)
        return -1;
    if (bits < 8)
        extend_by_bytes(&writer, row, bits, width);
    else if (samples == 4 && bits == 8)
        writer.next = put_runs(writer.next, row, width, 4, 8);
    else if (samples == 3 && bits == 8)
        writer.next = put_runs(writer.next, row, width, 3, 8);
    else if (samples == 1 && bits == 8)
        writer.next = put_runs(writer.next, row, width, 1, 8);
    else
        writer.next = put_runs(writer.next, row, width, samples, bits);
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

static int add_runs(void *context, lam_row runs, lam_error *err)
{
    const decoder *self = context;
    assert(self->conversion == DIRECT);
    lam_layer *layer = &self->bitmap->stored;
    const unsigned bits = self->image.bits;
    const bool rgba = self->image.samples == 4;
    lam_row_writer writer;
    if (lam_row_begin(layer, bits < 8 ? layer->width : lam_row_count(runs), &writer, err) < 0)
        return -1;
    uint32_t start = 0;
    for (const lam_run *run = runs.begin; run < runs.end; start = run++->end) {
        if (bits < 8)
            extend_by_byte(&writer, (uint8_t)run->value, start, run->end, bits, layer->width);
        else
            lam_row_extend(&writer, run->end, rgba ? color_of_word(run->value) : run->value);
    }
    lam_row_end(layer, writer);
    return 0;
}

int lam_bitmap_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    decoder self = {.bitmap = bitmap};
    bitmap->type = (lam_image_type){0};
    const lam_image_sink sink = {
        .start = start, .add_row = add_row, .add_runs = add_runs, .context = &self};
    return lam_image_decode(file, &sink, err);
}
