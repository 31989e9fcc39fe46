/* How voxel values become the pixels of a layer's image, whatever its file format. */
#pragma once

#include "model/material.h"
#include "model/printer.h"

typedef struct {
    lam_pixels pixels;
    uint32_t count; /* Of voxel values: the materials, and empty space. */
    /* By value. RGBA: four bytes, red lowest. Palette: an index. Grey: 0 to 255. Mono: 0 or 1. */
    uint32_t pixel[LAM_MAX_MATERIALS + 1];
    lam_color palette[LAM_MAX_MATERIALS + 1]; /* By index; 0 is transparent. */
    /* With neither, the image is the view from above: X grows to the right, and Y upward. */
    bool flip_x, flip_y;
} lam_pixel_map;
