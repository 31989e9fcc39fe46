/* Puts the tiles or strips of a TIFF together, as rows of whole pixels in display orientation. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t width, height;             /* As stored. */
    uint32_t block_width, block_height; /* Of a tile or a strip. */
    unsigned samples, bits;
    unsigned planes;      /* 1, or one for each sample. */
    unsigned orientation; /* The tag's value, from 1 to 8. */
} lam_tiff_layout;

/* Whether stored rows are shown as columns. */
static inline bool lam_tiff_transposes(const lam_tiff_layout *layout)
{
    return layout->orientation > 4;
}

/* In bytes: a row of the displayed image, and a row of a block. */
size_t lam_tiff_row_size(const lam_tiff_layout *layout);
size_t lam_tiff_block_row_size(const lam_tiff_layout *layout);

typedef struct {
    uint32_t x, y; /* Of its first pixel, as stored. */
    unsigned plane;
    uint8_t *data;
} lam_tiff_block;

/* `image` has room for the displayed image, and starts as zeros. */
void lam_tiff_place(const lam_tiff_layout *layout, const lam_tiff_block *block, uint8_t *image);
