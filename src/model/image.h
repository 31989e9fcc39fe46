/* An image in memory. All zero is an empty one. */
#pragma once

#include "model/material.h"

typedef struct {
    uint32_t width, height;
    lam_color *pixels; /* Row by row, from the top left. */
} lam_image;

/* Makes an empty image into one of a single colour. */
LAM_CHECKED int lam_image_start(lam_image *image, uint32_t width, uint32_t height, lam_color color,
                                lam_error *err);

static inline lam_color *lam_image_at(const lam_image *image, uint32_t x, uint32_t y)
{
    return &image->pixels[(size_t)y * image->width + x];
}

/* The colour at `t`, from 0 to 1, between two others. */
lam_color lam_color_lerp(lam_color from, lam_color to, double t);

void lam_image_free(lam_image *image);
