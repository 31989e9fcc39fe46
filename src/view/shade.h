/* From a framebuffer to pixels: light, edge lines, clear support, and marks that nothing hides. */
#pragma once

#include "model/image.h"
#include "view/palette.h"

/* Lays what the framebuffer holds over the image. A cut has its materials' own colours, unlit. */
LAM_CHECKED int lam_shade(const lam_framebuffer *framebuffer, const lam_palette *palette,
                          lam_image *image, lam_error *err);
