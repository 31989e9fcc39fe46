#include "model/image.h"

#include <math.h>

#include "base/memory.h"

int lam_image_start(lam_image *picture, uint32_t width, uint32_t height, lam_color color,
                    lam_error *err)
{
    const size_t count = (size_t)width * height;
    *picture = (lam_image){width, height, lam_alloc_raw(count, sizeof color, err)};
    if (!picture->pixels)
        return -1;
    for (size_t i = 0; i < count; i++)
        picture->pixels[i] = color;
    return 0;
}

static uint8_t mix(uint8_t from, uint8_t to, double share)
{
    return (uint8_t)lrint(from + (to - from) * share);
}

lam_color lam_color_lerp(lam_color from, lam_color to, double share)
{
    return (lam_color){mix(from.r, to.r, share), mix(from.g, to.g, share),
                       mix(from.b, to.b, share)};
}

void lam_image_free(lam_image *picture)
{
    free(picture->pixels);
    *picture = (lam_image){0};
}
