#include "format/image/tiff_blocks.h"

#include <string.h>

#include "base/memory.h"

size_t lam_tiff_row_size(const lam_tiff_layout *layout)
{
    const size_t width = lam_tiff_transposes(layout) ? layout->height : layout->width;
    return (width * layout->samples * layout->bits + 7) / 8;
}

size_t lam_tiff_block_row_size(const lam_tiff_layout *layout)
{
    return ((size_t)layout->block_width * (layout->samples / layout->planes) * layout->bits + 7) /
           8;
}

/* The offsets count bits, from the top of a byte. Those that are written start as zeros. */
static void copy_bits(uint8_t *to, size_t at, const uint8_t *from, size_t start, size_t count)
{
    if ((at | start) % 8 == 0) {
        memcpy(to + at / 8, from + start / 8, count / 8);
        at += count / 8 * 8;
        start += count / 8 * 8;
        count %= 8;
    }
    for (; count > 0; count--, at++, start++)
        to[at / 8] |= (uint8_t)((from[start / 8] >> (7 - start % 8) & 1) << (7 - at % 8));
}

void lam_tiff_place(const lam_tiff_layout *layout, const lam_tiff_block *block, uint8_t *image)
{
    /* Orientations 1 to 4 start at the top left, the top right, the bottom right and the bottom
     * left. So do 5 to 8, once rows and columns are swapped. */
    const unsigned corner = (layout->orientation - 1) % 4;
    const bool from_right = corner == 1 || corner == 2, from_bottom = corner >= 2;
    const bool swaps = lam_tiff_transposes(layout);
    const size_t width = swaps ? layout->height : layout->width;
    const size_t height = swaps ? layout->width : layout->height;
    const size_t columns = LAM_MIN(layout->block_width, layout->width - block->x);
    const size_t rows = LAM_MIN(layout->block_height, layout->height - block->y);
    const size_t pixel_bits = (size_t)layout->samples * layout->bits;
    const size_t own_bits = pixel_bits / layout->planes;
    const size_t together = swaps || from_right || layout->planes > 1 ? 1 : columns;
    const size_t stride = lam_tiff_row_size(layout), own_stride = lam_tiff_block_row_size(layout);
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column += together) {
            size_t x = swaps ? block->y + row : block->x + column;
            size_t y = swaps ? block->x + column : block->y + row;
            x = from_right ? width - 1 - x : x;
            y = from_bottom ? height - 1 - y : y;
            copy_bits(image + y * stride, x * pixel_bits + block->plane * own_bits,
                      block->data + row * own_stride, column * own_bits, together * own_bits);
        }
}
