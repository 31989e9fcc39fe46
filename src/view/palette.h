/* The colours of what a framebuffer shows, and the legend that explains them. */
#pragma once

#include "model/header.h"
#include "view/frame.h"
#include "view/framebuffer.h"

typedef struct {
    lam_color of_value[LAM_TAG_VALUE + 1];
    bool grey; /* Then values are shown only in a cut. */
    size_t entries;
    lam_legend_entry legend[LAM_MAX_MATERIALS + 1];
} lam_palette;

/* For a framebuffer that has been drawn on. `grey` is NULL for materials. The caller frees the
 * result. */
lam_palette *lam_palette_new(const lam_framebuffer *framebuffer, const lam_materials *materials,
                             const lam_grey *grey, lam_error *err);

#define LAM_BACK_COLOR ((lam_color){0xff, 0x3d, 0xa5})
#define LAM_PLAIN_COLOR ((lam_color){0xf0, 0xf0, 0xf0})

static inline lam_color lam_palette_color(const lam_palette *palette, lam_sample sample)
{
    if (sample & LAM_TAG_BACK)
        return LAM_BACK_COLOR;
    return palette->grey && !(sample & LAM_TAG_CUT) ? LAM_PLAIN_COLOR
                                                    : palette->of_value[sample & LAM_TAG_VALUE];
}
