/* A PNG, BMP or TIFF picture, decoded into runs. All zero is one with no room yet. */
#pragma once

#include "base/buffer.h"
#include "model/layer.h"
#include "model/printer.h"

/* Colours are four bytes of RGBA, red lowest. Whatever is wholly transparent is 0. */
#define LAM_OPAQUE_BLACK UINT32_C(0xff000000)
#define LAM_OPAQUE_WHITE UINT32_C(0xffffffff)

typedef struct {
    uint32_t width, height;
    lam_image_format format;
    lam_pixels pixels;
    unsigned bits; /* Of a sample or an index. */
    bool alpha;    /* The pixels are RGBA, and not just RGB. */
} lam_bitmap_type;

typedef struct {
    bool as_stored; /* Set it to get grey values as a legend lists them, and not as they are shown.
                     */
    lam_bitmap_type type;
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

static inline uint32_t lam_rgba(uint32_t r, uint32_t g, uint32_t b, uint32_t a)
{
    return a ? r | g << 8 | b << 16 | a << 24 : 0;
}

/* What one step of a grey value of so many bits is on a scale up to 65535. */
static inline uint32_t lam_grey_step(unsigned bits)
{
    return UINT16_MAX / ((1U << bits) - 1);
}

/* A stored value as a colour, and as a level up to 65535. What is not grey has a level above. */
uint32_t lam_bitmap_color(const lam_bitmap *bitmap, uint32_t stored);
uint32_t lam_bitmap_level(const lam_bitmap *bitmap, uint32_t stored);
