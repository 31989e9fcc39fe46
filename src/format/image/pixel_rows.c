#include "format/image/pixel_rows.h"

/* Sets bits `first` to `end` - 1 as they are in `pattern`, repeated. */
static inline void fill_bits(uint8_t *row, size_t first, size_t end, uint8_t pattern)
{
    const size_t head = first / 8, tail = (end - 1) / 8;
    const unsigned from_first = 0xffU >> first % 8, to_end = 0xff80U >> (end - 1) % 8;
    if (head == tail) {
        row[head] |= (uint8_t)(pattern & from_first & to_end);
        return;
    }
    row[head] |= (uint8_t)(pattern & from_first);
    memset(row + head + 1, pattern, tail - head - 1);
    row[tail] |= (uint8_t)(pattern & to_end);
}

static void fill_colors(uint8_t *row, size_t first, size_t end, uint32_t rgba, unsigned bits)
{
    const uint32_t bgr = __builtin_bswap32(rgba) >> 8;
    if (bits == 32)
        for (size_t x = first; x < end; x++)
            lam_put_le32(row + 4 * x, rgba);
    else
        for (size_t x = first; x < end; x++)
            memcpy(row + 3 * x, &bgr, 3);
}

void lam_pixel_row(const lam_pixel_rows *rows, uint32_t row, uint8_t *to)
{
    const lam_pixel_map *pixel_map = rows->pixel_map;
    const lam_layer *layer = rows->layer;
    const unsigned bits = rows->bits, repeat = bits <= 8 ? 255 / ((1U << bits) - 1) : 0;
    const lam_row runs = lam_layer_row(layer, pixel_map->flip_y ? row : layer->height - 1 - row);
    memset(to, 0, lam_pixel_row_size(rows));
    uint32_t start = 0;
    for (const lam_run *run = runs.begin; run < runs.end; start = run++->end) {
        const uint32_t pixel = pixel_map->pixel[run->value];
        const size_t first = pixel_map->flip_x ? layer->width - run->end : start;
        const size_t end = first + run->end - start;
        if (bits <= 8)
            fill_bits(to, first * bits, end * bits, (uint8_t)(pixel * repeat));
        else if (pixel)
            fill_colors(to, first, end, pixel, bits);
    }
}
