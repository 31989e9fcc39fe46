/* Inflates a strip of rows at a time, and undoes their filters in place. The filters that look to
 * the left are serial, but in a layer most of their differences are 0, and a block of those is a
 * copy of the pixel to the left or of the row above. */
#include <stdlib.h>

#include "base/simd.h"
#include "format/image/png_data.h"
#include "format/syntax/decompress.h"

enum {
    STRIP_SIZE = 256 << 10,
    BLOCK = 96, /* Bytes, and whole pixels of any size. */
};

static inline bool is_zero(const uint8_t block[BLOCK])
{
    uint64_t any = 0;
    for (size_t i = 0; i < BLOCK; i += sizeof any)
        any |= lam_get_le64(block + i);
    return any == 0;
}

static inline int paeth(int left, int up, int corner)
{
    const int from_left = abs(up - corner), from_up = abs(left - corner);
    const int from_corner = abs(left + up - 2 * corner);
    if (from_left <= from_up && from_left <= from_corner)
        return left;
    return from_up <= from_corner ? up : corner;
}

static inline int predict(lam_png_filter filter, int left, int up, int corner)
{
    if (filter == LAM_PNG_SUB)
        return left;
    return filter == LAM_PNG_AVERAGE ? (left + up) / 2 : paeth(left, up, corner);
}

/* Undoes a block of zeros at once, if it can. */
LAM_ALWAYS_INLINE bool copy_block(lam_png_filter filter, uint8_t *row, const uint8_t *above,
                                  size_t step)
{
    if (filter == LAM_PNG_AVERAGE || !is_zero(row))
        return false;
    if (filter == LAM_PNG_SUB) {
        uint8_t left[4];
        memcpy(left, row - step, step);
        for (size_t i = 0; i < BLOCK; i += step)
            memcpy(row + i, left, step);
        return true;
    }
    /* Where the pixel to the left equals the one above it, Paeth predicts the one above. */
    if (memcmp(row - step, above - step, step) != 0)
        return false;
    memcpy(row, above, BLOCK);
    return true;
}

/* A pixel has `step` bytes. */
LAM_ALWAYS_INLINE void unfilter_serially(lam_png_filter filter, uint8_t *row, const uint8_t *above,
                                         size_t size, size_t step)
{
    for (size_t i = 0; i < step; i++)
        row[i] = (uint8_t)(row[i] + predict(filter, 0, above[i], 0));
    for (size_t first = step; first < size; first += BLOCK) {
        if (first + BLOCK <= size && copy_block(filter, row + first, above + first, step))
            continue;
        for (size_t i = first; i < LAM_MIN(first + BLOCK, size); i++)
            row[i] = (uint8_t)(row[i] + predict(filter, row[i - step], above[i], above[i - step]));
    }
}

LAM_VECTORIZED static void unfilter(lam_png_filter filter, uint8_t *restrict row,
                                    const uint8_t *restrict above, size_t size, size_t step)
{
    if (filter == LAM_PNG_UP) {
        size_t i = 0;
        for (; i + BLOCK <= size; i += BLOCK)
            for (size_t k = 0; k < BLOCK; k++)
                row[i + k] = (uint8_t)(row[i + k] + above[i + k]);
        for (; i < size; i++)
            row[i] = (uint8_t)(row[i] + above[i]);
    } else if (step == 1) {
        unfilter_serially(filter, row, above, size, 1);
    } else if (step == 2) {
        unfilter_serially(filter, row, above, size, 2);
    } else if (step == 3) {
        unfilter_serially(filter, row, above, size, 3);
    } else {
        unfilter_serially(filter, row, above, size, 4);
    }
}

/* `room` holds a row of zeros and then a strip, each row with its filter's byte. */
static int read_strips(lam_decompressor *in, uint8_t *room, uint32_t strip_height,
                       const lam_image_info *image, const lam_image_sink *sink, lam_error *err)
{
    const uint32_t size = lam_png_row_size(image), stride = 1 + size;
    for (uint32_t y = 0; y < image->type.height; y += strip_height) {
        const uint32_t count = LAM_MIN(strip_height, image->type.height - y);
        if (!lam_decompressor_read(in, room + stride, count * stride))
            return 0;
        uint8_t *row = room + 1;
        for (uint32_t i = 0; i < count; i++) {
            row += stride;
            const uint8_t filter = row[-1];
            if (filter > LAM_PNG_PAETH)
                return 0;
            if (filter != LAM_PNG_NONE)
                unfilter((lam_png_filter)filter, row, row - stride, size, image->samples);
            if (sink->add_row(sink->context, image, row, err) < 0)
                return -1;
        }
        memcpy(room + 1, row, size);
    }
    return lam_decompressor_finish(in);
}

int lam_png_read_rows(lam_bytes stream, const lam_image_info *image, const lam_image_sink *sink,
                      lam_error *err)
{
    if (stream.size > UINT32_MAX)
        return 0;
    const uint32_t stride = 1 + lam_png_row_size(image);
    const uint32_t strip_height = LAM_MIN(STRIP_SIZE / stride + 1, image->type.height);
    uint8_t *room = lam_alloc_raw(1 + strip_height, stride, err);
    if (!room)
        return -1;
    memset(room, 0, stride);
    lam_decompressor *in = lam_decompressor_new(stream, err);
    const int status = in ? read_strips(in, room, strip_height, image, sink, err) : -1;
    lam_decompressor_free(in);
    free(room);
    return status;
}
