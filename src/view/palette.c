#include "view/palette.h"

#include <stdio.h>

#include "model/image.h"

typedef struct {
    bool value[LAM_TAG_VALUE + 1];
    bool back, uncut;
} visible_values;

static double grey_value(const lam_grey *grey, uint32_t stored)
{
    return grey->offset + grey->scale * stored;
}

static void find_visible(const lam_framebuffer *framebuffer, const lam_depth_buffer *buffer,
                         bool grey, visible_values *seen)
{
    for (int y = 0; y < framebuffer->height; y++)
        for (int x = 0; x < framebuffer->width; x++) {
            const lam_sample sample = lam_framebuffer_get(framebuffer, buffer, x, y);
            if (!sample)
                continue;
            if (sample & LAM_TAG_BACK)
                seen->back = true;
            else if (grey && !(sample & LAM_TAG_CUT))
                seen->uncut = true;
            else
                seen->value[sample & LAM_TAG_VALUE] = true;
        }
}

static void add_entry(lam_palette *palette, lam_color from, lam_color to, const char *name)
{
    lam_legend_entry *entry = &palette->legend[palette->entries++];
    *entry = (lam_legend_entry){.from = from, .to = to};
    lam_copy_name(entry->name, sizeof entry->name, name);
}

/* Spreads the values that are seen on one side of the level between two colours. */
static void add_ramp(lam_palette *palette, const lam_grey *grey, const visible_values *seen,
                     bool solid)
{
    const lam_color dark = solid ? (lam_color){0x4f, 0x9d, 0xd9} : (lam_color){0x10, 0x10, 0x10};
    const lam_color light = solid ? LAM_PLAIN_COLOR : (lam_color){0x78, 0x78, 0x78};
    double min = HUGE_VAL, max = -HUGE_VAL;
    for (uint32_t i = 0; i <= LAM_TAG_VALUE; i++)
        if (seen->value[i] && lam_grey_is_solid(grey, i) == solid) {
            min = fmin(min, grey_value(grey, i));
            max = fmax(max, grey_value(grey, i));
        }
    if (min > max)
        return;
    const bool spread = min < max && isfinite(max - min);
    const lam_color only = solid ? light : dark;
    for (uint32_t i = 0; i <= LAM_TAG_VALUE; i++)
        if (seen->value[i] && lam_grey_is_solid(grey, i) == solid)
            palette->of_value[i] =
                spread ? lam_color_lerp(dark, light, (grey_value(grey, i) - min) / (max - min))
                       : only;
    char name[LAM_NAME_SIZE];
    snprintf(name, sizeof name, "%s, %s%s%s", solid ? "solid" : "empty",
             lam_format_rounded(min, 5).text, spread ? " to " : "",
             spread ? lam_format_rounded(max, 5).text : "");
    add_entry(palette, spread ? dark : only, spread ? light : only, name);
}

static void add_greys(lam_palette *palette, const lam_grey *grey, const visible_values *seen)
{
    char name[LAM_NAME_SIZE];
    snprintf(name, sizeof name, "surface at %s",
             lam_format_rounded(lam_default(grey->level, 0), 5).text);
    if (seen->uncut)
        add_entry(palette, LAM_PLAIN_COLOR, LAM_PLAIN_COLOR, name);
    add_ramp(palette, grey, seen, true);
    add_ramp(palette, grey, seen, false);
}

lam_palette *lam_palette_new(const lam_framebuffer *framebuffer, const lam_materials *materials,
                             const lam_grey *grey, lam_error *err)
{
    visible_values *seen = lam_alloc(1, sizeof *seen, err);
    lam_palette *palette = seen ? lam_alloc(1, sizeof *palette, err) : NULL;
    if (palette) {
        palette->grey = grey != NULL;
        for (int i = 0; i < LAM_DEPTH_BUFFERS; i++)
            if (framebuffer->buffers[i].samples)
                find_visible(framebuffer, &framebuffer->buffers[i], palette->grey, seen);
        if (seen->back)
            add_entry(palette, LAM_BACK_COLOR, LAM_BACK_COLOR, "back of a face");
        if (grey)
            add_greys(palette, grey, seen);
        for (uint32_t i = 0; !grey && i < materials->count; i++) {
            const lam_material *material = &materials->at[i];
            palette->of_value[i + 1] = material->color;
            if (seen->value[i + 1])
                add_entry(palette, material->color, material->color, material->name);
        }
    }
    free(seen);
    return palette;
}
