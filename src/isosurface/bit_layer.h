/* A layer laid out for finding cells: a bit for each voxel, set if it is solid, with an empty
 * border all round; and for grey voxels their values. It is one block of bytes, so it can be
 * copied. Voxel (x, y) is at column x + 1 of row y + 1. */
#pragma once

#include "model/header.h"
#include "model/layer.h"

typedef struct {
    uint32_t width, height;
    uint32_t min, span; /* Values from `min` to `min` + `span` are solid. */
    bool grey;
    size_t words; /* In a row of bits; the last is always 0. */
    size_t size;  /* Of a bit layer, in bytes: a multiple of 8. */
} lam_bit_layout;

/* As for lam_isosurface_find(). */
lam_bit_layout lam_bit_layout_of(const lam_header *header, uint32_t material);

/* A bit layer of zeros has nothing solid, and the border is never written. */
void lam_bit_layer_fill(const lam_bit_layout *layout, const lam_layer *layer, uint8_t *bit_layer);

static inline size_t lam_bit_layer_bits_at(const lam_bit_layout *layout, size_t row)
{
    return row * layout->words * sizeof(uint64_t);
}

static inline size_t lam_bit_layer_values_at(const lam_bit_layout *layout, size_t row)
{
    return lam_bit_layer_bits_at(layout, layout->height + 2) +
           row * layout->words * 64 * sizeof(uint16_t);
}
