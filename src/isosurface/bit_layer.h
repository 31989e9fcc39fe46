/* A layer laid out for finding cells: a bit for each voxel, set if it is solid, with an empty
 * border all round; and for grey voxels their values. It is one block of bytes, so it can be
 * copied. Voxel (x, y) is at column x + 1 of row y + 1. */
#pragma once

#include "model/header.h"
#include "model/layer.h"

typedef struct {
    uint32_t width, height;
    uint32_t least, span; /* Values from `least` to `least` + `span` are solid. */
    bool grey;
    size_t words; /* In a row of bits; the last is always 0. */
    size_t size;  /* Of a plane, in bytes: a multiple of 8. */
} lam_plane_form;

/* As for lam_isosurface_find(). */
lam_plane_form lam_plane_form_of(const lam_header *header, uint32_t material);

/* A plane of zeros has nothing solid, and the border is never written. */
void lam_plane_fill(const lam_plane_form *form, const lam_layer *layer, uint8_t *plane);

static inline size_t lam_plane_bits_at(const lam_plane_form *form, size_t row)
{
    return row * form->words * sizeof(uint64_t);
}

static inline size_t lam_plane_values_at(const lam_plane_form *form, size_t row)
{
    return lam_plane_bits_at(form, form->height + 2) + row * form->words * 64 * sizeof(uint16_t);
}
