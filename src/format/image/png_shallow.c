/* Writes a grey PNG of 1, 2 or 4 bits, with unfiltered rows in one IDAT chunk. */

#include "base/checksum.h"
#include "format/image/pixel_rows.h"
#include "format/syntax/compress.h"

static void put_chunk(lam_buffer *out, const char *type, const void *data, size_t size)
{
    uint8_t length[4], crc[4];
    const uint32_t of_type = lam_crc32(0, type, 4);
    lam_put_be32(length, (uint32_t)size);
    lam_put_be32(crc, size ? lam_crc32(of_type, data, size) : of_type);
    lam_buffer_append(out, length, sizeof length);
    lam_buffer_append(out, type, 4);
    lam_buffer_append(out, data, size);
    lam_buffer_append(out, crc, sizeof crc);
}

static void put_file(const lam_pixel_rows *rows, lam_bytes compressed, lam_buffer *out)
{
    uint8_t header[13] = {[8] = (uint8_t)rows->bits}, physical[9] = {[8] = 1 /* Per metre. */};
    lam_put_be32(header, rows->layer->width);
    lam_put_be32(header + 4, rows->layer->height);
    lam_put_be32(physical, lam_pixels_per_metre(rows->pitch.x));
    lam_put_be32(physical + 4, lam_pixels_per_metre(rows->pitch.y));
    lam_buffer_puts(out, "\x89PNG\r\n\x1a\n");
    put_chunk(out, "IHDR", header, sizeof header);
    put_chunk(out, "pHYs", physical, sizeof physical);
    put_chunk(out, "IDAT", compressed.data, compressed.size);
    put_chunk(out, "IEND", "", 0);
}

int lam_shallow_png_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err)
{
    /* Each row starts with a zero, for no filter. */
    const size_t stride = 1 + lam_pixel_row_size(rows), size = stride * rows->layer->height;
    if (size > INT32_MAX)
        return lam_fail(err, LAM_ELIMIT, "a layer's image is past the limit of 2 GB");
    uint8_t *plain = lam_alloc(size, 1, err);
    if (!plain)
        return -1;
    for (uint32_t row = 0; row < rows->layer->height; row++)
        lam_pixel_row(rows, row, plain + stride * row + 1);
    lam_buffer compressed = {0};
    const int status = lam_compress_zlib((lam_bytes){plain, size}, &compressed, err);
    if (status == 0)
        put_file(rows, lam_buffer_bytes(&compressed), out);
    lam_buffer_free(&compressed);
    free(plain);
    return status < 0 ? -1 : lam_buffer_status(out, err);
}
