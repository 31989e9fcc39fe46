/* From a stage to pixels: light, edge lines, clear support, and marks that nothing hides. */
#pragma once

#include "model/image.h"
#include "view/palette.h"

/* Lays what the stage holds over the picture. A cut has its materials' own colours, unlit. */
LAM_CHECKED int lam_shade(const lam_stage *stage, const lam_palette *palette, lam_image *picture,
                          lam_error *err);
