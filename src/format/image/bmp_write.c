/* An uncompressed Windows bitmap, with the 40-byte header. */
#include "format/image/pixel_rows.h"

enum { FILE_HEADER = 14, INFO_HEADER = 40 };

static uint32_t palette_size(const lam_pixel_rows *rows)
{
    if (rows->pixel_map->pixels == LAM_PIXELS_PALETTE)
        return rows->pixel_map->count;
    return rows->bits <= 8 ? 1U << rows->bits : 0;
}

static void put_palette(uint8_t *to, const lam_pixel_map *pixel_map, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint8_t grey = (uint8_t)(255 * i / LAM_MAX(count - 1, 1));
        const lam_color color = pixel_map->pixels == LAM_PIXELS_PALETTE
                                    ? pixel_map->palette[i]
                                    : (lam_color){.r = grey, .g = grey, .b = grey};
        memcpy(to + 4 * (size_t)i, (uint8_t[]){color.b, color.g, color.r, 0}, 4);
    }
}

int lam_bmp_write(const lam_pixel_rows *rows, lam_buffer *out, lam_error *err)
{
    /* The format has no pixels of 2 bits, and no alpha that readers agree on. */
    lam_pixel_rows stored = *rows;
    stored.bits = rows->bits == 2 ? 4 : LAM_MIN(rows->bits, 24);
    const uint32_t height = rows->layer->height, colors = palette_size(rows);
    const size_t stride = (lam_pixel_row_size(&stored) + 3) / 4 * 4;
    const uint32_t start = FILE_HEADER + INFO_HEADER + 4 * colors;
    const uint64_t size = start + (uint64_t)stride * height;
    if (size > INT32_MAX)
        return lam_fail(err, LAM_ELIMIT, "a layer's image is past the limit of 2 GB");
    uint8_t *file = lam_buffer_room(out, size, err);
    if (!file)
        return -1;
    const uint32_t fields[] = {
        (uint32_t)size,
        0,
        start,
        INFO_HEADER,
        rows->layer->width,
        height,
        1 | stored.bits << 16, /* One plane. */
        0,                     /* No compression. */
        (uint32_t)size - start,
        lam_pixels_per_metre(rows->pitch.x),
        lam_pixels_per_metre(rows->pitch.y),
        colors,
        colors,
    };
    file[0] = 'B';
    file[1] = 'M';
    memcpy(file + 2, fields, sizeof fields);
    put_palette(file + FILE_HEADER + INFO_HEADER, rows->pixel_map, colors);
    for (uint32_t row = 0; row < height; row++) {
        uint8_t *to = file + start + stride * (height - 1 - row);
        lam_put_le32(to + stride - 4, 0);
        lam_pixel_row(&stored, row, to);
    }
    out->size = size;
    return 0;
}
