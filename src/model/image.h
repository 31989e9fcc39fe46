/* A picture in memory. All zero is an empty one. */
#pragma once

#include "model/material.h"

typedef struct {
    uint32_t width, height;
    lam_color *pixels; /* Row by row, from the top left. */
} lam_image;

/* Makes an empty picture into one of a single colour. */
LAM_CHECKED int lam_image_start(lam_image *picture, uint32_t width, uint32_t height,
                                lam_color color, lam_error *err);

static inline lam_color *lam_image_at(const lam_image *picture, uint32_t x, uint32_t y)
{
    return &picture->pixels[(size_t)y * picture->width + x];
}

/* The colour that is `share` of the way, from 0 to 1, between two others. */
lam_color lam_color_lerp(lam_color from, lam_color to, double share);

void lam_image_free(lam_image *picture);
