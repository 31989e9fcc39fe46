/* One strip of PackBits, as in "TIFF Revision 6.0". libtiff would bring its codecs' libraries into
 * the start of every filter. */
#include "format/image/pixel_rows.h"
#include "model/units.h"

enum { HEADER_SIZE = 8, MAX_PACKET = 128, PACKBITS = 32773, INCH = 2, UNASSOCIATED_ALPHA = 2 };
enum { WHITE_IS_ZERO = 0, RGB = 2, PALETTE = 3 };
enum { SHORT = 3, LONG = 4, RATIONAL = 5 };

enum {
    TAG_WIDTH = 256,
    TAG_HEIGHT = 257,
    TAG_BITS = 258,
    TAG_COMPRESSION = 259,
    TAG_PHOTOMETRIC = 262,
    TAG_STRIP_OFFSETS = 273,
    TAG_SAMPLES = 277,
    TAG_ROWS_PER_STRIP = 278,
    TAG_STRIP_SIZES = 279,
    TAG_X_RESOLUTION = 282,
    TAG_Y_RESOLUTION = 283,
    TAG_RESOLUTION_UNIT = 296,
    TAG_COLOR_MAP = 320,
    TAG_EXTRA_SAMPLES = 338,
};

/* As it lies in the file. The value is an offset if the items take more than four bytes. */
typedef struct {
    uint16_t tag, type;
    uint32_t count, value;
} field;

static size_t count_repeats(const uint8_t *from, size_t limit)
{
    size_t count = 1;
    while (count + 8 <= limit && lam_get_le64(from + count) == *from * 0x0101010101010101U)
        count += 8;
    while (count < limit && from[count] == *from)
        count++;
    return count;
}

/* Only three alike break a literal packet, so a row grows by at most a byte in 128. */
static uint8_t *pack_bits(const uint8_t *from, const uint8_t *end, uint8_t *to)
{
    while (from < end) {
        const size_t limit = LAM_MIN((size_t)(end - from), MAX_PACKET);
        size_t count = count_repeats(from, limit);
        if (count >= 3) {
            *to++ = (uint8_t)(257 - count);
            *to++ = *from;
        } else {
            while (count < limit &&
                   (end - from - (ptrdiff_t)count < 3 || from[count] != from[count + 1] ||
                    from[count] != from[count + 2]))
                count++;
            *to++ = (uint8_t)(count - 1);
            memcpy(to, from, count);
            to += count;
        }
        from += count;
    }
    return to;
}

static int put_strip(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err)
{
    const size_t size = lam_pixel_row_size(rows), limit = size + size / MAX_PACKET + 1;
    for (uint32_t row = 0; row < rows->layer->height; row++) {
        uint8_t *to = lam_buffer_room(out, limit + size, err);
        if (!to)
            return -1;
        uint8_t *plain = to + limit;
        lam_pixel_row(rows, row, plain);
        out->size += (size_t)(pack_bits(plain, plain + size, to) - to);
        if (out->size > INT32_MAX)
            return lam_fail(err, LAM_ELIMIT, "a layer's image is past the limit of 2 GB");
    }
    return 0;
}

/* Appends on an even offset, and returns that. */
static uint32_t put_aligned(lam_buffer *out, const void *data, size_t size)
{
    if (out->size % 2)
        lam_buffer_append(out, "", 1);
    const uint32_t offset = (uint32_t)out->size;
    lam_buffer_append(out, data, size);
    return offset;
}

static uint32_t put_resolution(lam_buffer *out, double pitch)
{
    const double dpi = fmin(LAM_MM_PER_INCH / pitch, 1e9);
    uint32_t scale = 1;
    while (dpi * scale < 1e8 && scale < 100000000 &&
           fabs(remainder(dpi * scale, 1)) > 1e-9 * dpi * scale)
        scale *= 10;
    const uint32_t fraction[] = {(uint32_t)fmax(round(dpi * scale), 1), scale};
    return put_aligned(out, fraction, sizeof fraction);
}

static uint32_t put_color_map(lam_buffer *out, const lam_pixel_map *pixel_map)
{
    uint16_t map[3][256] = {{0}};
    for (uint32_t i = 0; i < pixel_map->count; i++) {
        map[0][i] = (uint16_t)(257 * pixel_map->palette[i].r);
        map[1][i] = (uint16_t)(257 * pixel_map->palette[i].g);
        map[2][i] = (uint16_t)(257 * pixel_map->palette[i].b);
    }
    return put_aligned(out, map, sizeof map);
}

static uint32_t photometric(const lam_pixel_rows *rows)
{
    if (rows->bits == 32)
        return RGB;
    return rows->pixel_map->pixels == LAM_PIXELS_PALETTE ? PALETTE : WHITE_IS_ZERO;
}

/* Returns the directory's offset. */
static uint32_t put_directory(const lam_pixel_rows *rows, lam_buffer *out)
{
    static const uint16_t rgba_bits[] = {8, 8, 8, 8};
    const bool rgba = rows->bits == 32, palette = rows->pixel_map->pixels == LAM_PIXELS_PALETTE;
    const uint32_t strip_size = (uint32_t)out->size - HEADER_SIZE, samples = rgba ? 4 : 1;
    const uint32_t bits = rgba ? put_aligned(out, rgba_bits, sizeof rgba_bits) : rows->bits;
    const uint32_t dpi_x = put_resolution(out, rows->pitch.x);
    const uint32_t dpi_y = put_resolution(out, rows->pitch.y);
    const field last =
        palette ? (field){TAG_COLOR_MAP, SHORT, 3 * 256, put_color_map(out, rows->pixel_map)}
                : (field){TAG_EXTRA_SAMPLES, SHORT, 1, UNASSOCIATED_ALPHA};
    const field fields[] = {
        {TAG_WIDTH, LONG, 1, rows->layer->width},
        {TAG_HEIGHT, LONG, 1, rows->layer->height},
        {TAG_BITS, SHORT, samples, bits},
        {TAG_COMPRESSION, SHORT, 1, PACKBITS},
        {TAG_PHOTOMETRIC, SHORT, 1, photometric(rows)},
        {TAG_STRIP_OFFSETS, LONG, 1, HEADER_SIZE},
        {TAG_SAMPLES, SHORT, 1, samples},
        {TAG_ROWS_PER_STRIP, LONG, 1, rows->layer->height},
        {TAG_STRIP_SIZES, LONG, 1, strip_size},
        {TAG_X_RESOLUTION, RATIONAL, 1, dpi_x},
        {TAG_Y_RESOLUTION, RATIONAL, 1, dpi_y},
        {TAG_RESOLUTION_UNIT, SHORT, 1, INCH},
        last, /* Grey has none. */
    };
    const uint16_t count = (uint16_t)(LAM_COUNT(fields) - !(rgba || palette));
    const uint32_t offset = put_aligned(out, &count, sizeof count), no_next = 0;
    lam_buffer_append(out, fields, count * sizeof(field));
    lam_buffer_append(out, &no_next, sizeof no_next);
    return offset;
}

int lam_tiff_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err)
{
    lam_buffer_append(out, "II*\0....", HEADER_SIZE);
    if (put_strip(rows, out, err) < 0)
        return -1;
    const uint32_t directory = put_directory(rows, out);
    if (lam_buffer_status(out, err) < 0)
        return -1;
    lam_put_le32(out->data + 4, directory);
    return 0;
}
