#include "model/image.h"

#include <math.h>

#include "base/memory.h"

int lam_image_start(lam_image *image, uint32_t width, uint32_t height, lam_color color,
                    lam_error *err)
{
    const size_t count = (size_t)width * height;
    *image = (lam_image){
        .width = width, .height = height, .pixels = lam_alloc_raw(count, sizeof color, err)};
    if (!image->pixels)
        return -1;
    for (size_t i = 0; i < count; i++)
        image->pixels[i] = color;
    return 0;
}

static uint8_t lerp(uint8_t from, uint8_t to, double t)
{
    return (uint8_t)lrint(from + (to - from) * t);
}

lam_color lam_color_lerp(lam_color from, lam_color to, double t)
{
    return (lam_color){lerp(from.r, to.r, t), lerp(from.g, to.g, t), lerp(from.b, to.b, t)};
}

void lam_image_free(lam_image *image)
{
    free(image->pixels);
    *image = (lam_image){0};
}
