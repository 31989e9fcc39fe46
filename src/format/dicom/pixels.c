#include "format/dicom/pixels.h"

#include <assert.h>

#include "base/simd.h"

#define WHAT "its pixels"

enum { RLE_HEADER_SIZE = 64, RLE_MAX_GROWTH = 64 };

static size_t frame_size(const lam_dicom_pixels *pixels)
{
    return (size_t)pixels->columns * pixels->rows * pixels->width;
}

static int expect(lam_input *in, uint32_t tag, lam_dicom_element *element, lam_error *err)
{
    if (lam_dicom_next(&(lam_dicom_stream){.in = in, .implicit = true}, element, err) < 0)
        return -1;
    if (element->tag == tag)
        return 0;
    return lam_input_fail(in, err, "its RLE data does not have one item for each frame");
}

/* The first item is a table of offsets, which a reader that goes forward does not need. */
static int read_item(lam_input *in, const lam_dicom_pixels *pixels, uint32_t index,
                     lam_buffer *bytes, lam_error *err)
{
    lam_dicom_element item;
    if (index == 0 && (expect(in, LAM_DICOM_ITEM, &item, err) < 0 ||
                       lam_dicom_consume(in, item.length, NULL, WHAT, err) < 0))
        return -1;
    if (expect(in, LAM_DICOM_ITEM, &item, err) < 0)
        return -1;
    if (item.length < RLE_HEADER_SIZE || item.length < frame_size(pixels) / RLE_MAX_GROWTH)
        return lam_input_fail(in, err, "the RLE data of frame %u is too short for its sizes",
                              index + 1);
    if (lam_dicom_consume(in, item.length, bytes, WHAT, err) < 0)
        return -1;
    return index + 1 < pixels->frames ? 0 : expect(in, LAM_DICOM_SEQUENCE_END, &item, err);
}

/* A frame of single bytes may start or end in the middle of a swapped word. Such a word stays in
 * the input until both of its bytes have been used. */
static int read_swapped(lam_input *in, size_t size, bool starts_inside, lam_buffer *bytes,
                        lam_error *err)
{
    const size_t span = size + starts_inside;
    lam_bytes shared;
    if (lam_dicom_consume(in, span - span % 2, bytes, WHAT, err) < 0)
        return -1;
    if (lam_input_peek(in, 2, &shared, err) < 0)
        return -1;
    for (size_t i = 0; i < bytes->size; i += 2)
        lam_put_le16(bytes->data + i, __builtin_bswap16(lam_get_le16(bytes->data + i)));
    if (span % 2 && shared.size < 2)
        return lam_input_fail(in, err, "cut short in " WHAT);
    if (span % 2)
        lam_buffer_append(bytes, shared.data + 1, 1);
    if (lam_buffer_status(bytes, err) < 0)
        return -1;
    memmove(bytes->data, bytes->data + starts_inside, size);
    bytes->size = size;
    return 0;
}

static int read_plain(lam_input *in, const lam_dicom_pixels *pixels, uint32_t index,
                      lam_buffer *bytes, lam_error *err)
{
    const size_t size = frame_size(pixels), all = size * pixels->frames;
    const int status = pixels->swapped ? read_swapped(in, size, size * index % 2, bytes, err)
                                       : lam_dicom_consume(in, size, bytes, WHAT, err);
    if (status < 0)
        return -1;
    const size_t consumed = all - (pixels->swapped ? all % 2 : 0);
    if (index + 1 < pixels->frames)
        return 0;
    return lam_dicom_consume(in, pixels->length - consumed, NULL, WHAT, err);
}

int lam_dicom_read_frame(lam_input *in, const lam_dicom_pixels *pixels, uint32_t index,
                         lam_buffer *bytes, lam_error *err)
{
    bytes->size = 0;
    const int status = pixels->run_length ? read_item(in, pixels, index, bytes, err)
                                          : read_plain(in, pixels, index, bytes, err);
    if (status < 0)
        return -1;
    for (lam_bytes rest = {.size = 1}; index + 1 == pixels->frames && rest.size > 0;) {
        if (lam_input_peek(in, 1, &rest, err) < 0)
            return -1;
        lam_input_skip(in, rest.size);
    }
    return 0;
}

/* Decodes PackBits into every `stride`th byte. False if there are fewer than `count`. */
static bool decode_segment(lam_bytes segment, uint8_t *to, size_t count, size_t stride)
{
    const uint8_t *from = segment.data, *end = from + segment.size;
    while (count > 0 && end - from >= 2) {
        const size_t code = *from++;
        if (code == 128)
            continue;
        const size_t step = code < 128, run = LAM_MIN(step ? code + 1 : 257 - code, count);
        const size_t used = step ? run : 1;
        if (used > (size_t)(end - from))
            return false;
        for (size_t i = 0; i < run; i++)
            to[i * stride] = from[i * step];
        from += used;
        count -= run;
        to += count ? run * stride : 0;
    }
    return count == 0;
}

/* There is a segment for each byte of a pixel, the highest first. */
static bool decode_rle_frame(const lam_dicom_pixels *pixels, lam_bytes bytes, uint8_t *to)
{
    const size_t width = pixels->width;
    if (lam_get_le32(bytes.data) != width)
        return false;
    for (size_t i = 0; i < width; i++) {
        const size_t start = lam_get_le32(bytes.data + 4 + 4 * i);
        const size_t end = i + 1 < width ? lam_get_le32(bytes.data + 8 + 4 * i) : bytes.size;
        if (start < RLE_HEADER_SIZE || start > end || end > bytes.size)
            return false;
        if (!decode_segment((lam_bytes){bytes.data + start, end - start}, to + width - 1 - i,
                            frame_size(pixels) / width, width))
            return false;
    }
    return true;
}

/* Flipping the sign bit and taking its weight away extends the sign. */
LAM_VECTORIZED static void widen(const lam_dicom_pixels *pixels, const uint8_t *restrict from,
                                 int32_t *restrict to, size_t count)
{
    const uint32_t shift = pixels->shift, mask = UINT32_MAX >> (32 - pixels->bits);
    const uint32_t top = 1U << (pixels->bits - 1), flip = pixels->is_signed ? top : 0;
    const uint32_t bias = pixels->bits == 32 ? top : flip;
    if (pixels->width == 1)
        for (size_t i = 0; i < count; i++)
            to[i] = (int32_t)((((uint32_t)from[i] >> shift & mask) ^ flip) - bias);
    else if (pixels->width == 2)
        for (size_t i = 0; i < count; i++)
            to[i] =
                (int32_t)((((uint32_t)lam_get_le16(from + 2 * i) >> shift & mask) ^ flip) - bias);
    else
        for (size_t i = 0; i < count; i++)
            to[i] = (int32_t)(((lam_get_le32(from + 4 * i) >> shift & mask) ^ flip) - bias);
}

int lam_dicom_decode(const lam_dicom_pixels *pixels, lam_bytes bytes, lam_dicom_buffers *buffers,
                     lam_error *err)
{
    assert(bytes.size >= (pixels->run_length ? RLE_HEADER_SIZE : frame_size(pixels)));
    if (pixels->run_length) {
        uint8_t *room = lam_buffer_room(&buffers->decoded, frame_size(pixels), err);
        if (!room)
            return -1;
        if (!decode_rle_frame(pixels, bytes, room))
            return lam_fail(err, LAM_EDATA, "the RLE data is corrupt");
        bytes.data = room;
    }
    const size_t count = (size_t)pixels->columns * pixels->rows;
    if (LAM_RESERVE(&buffers->samples, count, err) < 0)
        return -1;
    buffers->samples.count = count;
    widen(pixels, bytes.data, buffers->samples.at, count);
    return 0;
}

void lam_dicom_buffers_free(lam_dicom_buffers *buffers)
{
    lam_buffer_free(&buffers->stored);
    lam_buffer_free(&buffers->decoded);
    free(buffers->samples.at);
}
