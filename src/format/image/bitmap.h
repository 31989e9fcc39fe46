/* A PNG, BMP or TIFF image, decoded into runs. All zero is one with no memory yet. */
#pragma once

#include "format/image/decode.h"
#include "model/layer.h"

typedef struct {
    /* Set it to get grey values as a legend lists them, and not as they are shown. */
    bool as_stored;
    lam_image_type type;
    bool indexed, bottom_first;
    uint32_t palette[256];
    lam_layer stored; /* Colours, indices or grey values, with rows in the order of the file. */
} lam_bitmap;

/* Tells the format by content. Errors do not name the file. */
LAM_CHECKED int lam_bitmap_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err);
void lam_bitmap_free(lam_bitmap *bitmap);

/* A row, counted from the top. */
static inline lam_row lam_bitmap_row(const lam_bitmap *bitmap, uint32_t row)
{
    return lam_layer_row(&bitmap->stored,
                         bitmap->bottom_first ? bitmap->type.height - 1 - row : row);
}

/* What one step of a grey value of so many bits is on a scale up to 65535. */
static inline uint32_t lam_grey_step(unsigned bits)
{
    return UINT16_MAX / ((1U << bits) - 1);
}

/* A stored value as a colour, and as a grey value up to 65535. What is not grey gives more. */
uint32_t lam_bitmap_color(const lam_bitmap *bitmap, uint32_t stored);
uint32_t lam_bitmap_grey(const lam_bitmap *bitmap, uint32_t stored);
