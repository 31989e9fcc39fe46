#include "format/image/decode.h"

#include <assert.h>

#include "model/grid.h"

int lam_image_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err)
{
    if (lam_bytes_start_with(file, "\x89PNG"))
        return lam_png_decode(file, sink, err);
    if (lam_bytes_start_with(file, "BM"))
        return lam_bmp_decode(file, sink, err);
    if (lam_bytes_start_with(file, "II") || lam_bytes_start_with(file, "MM"))
        return lam_tiff_decode(file, sink, err);
    return lam_fail(err, LAM_EDATA, "not a PNG, BMP or TIFF image");
}

int lam_image_check_size(const lam_image_info *image, double max_pixels, lam_error *err)
{
    const uint32_t width = image->type.width, height = image->type.height;
    if (width == 0 || height == 0)
        return lam_fail(err, LAM_EDATA, "the image has no pixels");
    if (width > LAM_MAX_AXIS || height > LAM_MAX_AXIS)
        return lam_fail(err, LAM_ELIMIT, "%u x %u pixels are past the limit of %d along an axis",
                        width, height, LAM_MAX_AXIS);
    const double limit = max_pixels > 0 ? max_pixels : LAM_MAX_LAYER_VOXELS;
    if ((double)width * height > limit)
        return lam_fail(err, LAM_ELIMIT, "%u x %u pixels are past the limit of %.0f%s", width,
                        height, limit, max_pixels > 0 ? "" : " in a layer");
    return 0;
}

uint32_t lam_sample_get(const uint8_t *row, size_t index, unsigned bits)
{
    uint64_t value = 0;
    if (bits % 8 == 0) {
        for (size_t i = bits / 8; i-- > 0;)
            value = value << 8 | row[index * (bits / 8) + i];
        return (uint32_t)value;
    }
    const size_t end = (index + 1) * bits;
    for (size_t i = index * bits / 8; i < (end + 7) / 8; i++)
        value = value << 8 | row[i];
    return (uint32_t)(value >> (8 - end % 8) % 8 & ((UINT64_C(1) << bits) - 1));
}

/* IEEE 754's binary16. */
static double half_value(uint32_t bits)
{
    const int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
    if (exponent == 31)
        return NAN;
    const double size = exponent ? ldexp(1024 + fraction, exponent - 25) : ldexp(fraction, -24);
    return bits >> 15 ? -size : size;
}

static double value_at(const lam_image_info *image, const uint8_t *row, size_t index)
{
    if (image->bits == 64) {
        double value;
        memcpy(&value, row + index * sizeof value, sizeof value);
        return value;
    }
    const uint32_t bits = lam_sample_get(row, index, image->bits);
    if (image->numbers == LAM_IMAGE_UNSIGNED)
        return bits;
    if (image->numbers == LAM_IMAGE_SIGNED)
        return bits >> (image->bits - 1) ? bits - ldexp(1, (int)image->bits) : bits;
    if (image->bits == 16)
        return half_value(bits);
    float single;
    memcpy(&single, &bits, sizeof single);
    return single;
}

static double full_scale(const lam_image_info *image)
{
    if (image->numbers == LAM_IMAGE_REAL)
        return 1;
    const unsigned bits = image->indexed ? image->bits : image->type.bits;
    assert(bits >= 1 && bits <= 32);
    return (double)((UINT64_C(1) << (bits - (image->numbers == LAM_IMAGE_SIGNED))) - 1);
}

double lam_image_white(const lam_image_info *image)
{
    return image->indexed ? UINT8_MAX : full_scale(image);
}

lam_image_pixel lam_image_pixel_at(const lam_image_info *image, const uint8_t *row, size_t x)
{
    const size_t first = x * image->samples;
    lam_image_pixel pixel = {.opacity = 1};
    bool no_data = image->has_no_data;
    for (unsigned i = 0; i < 3; i++) {
        pixel.color[i] = i < image->colors ? value_at(image, row, first + i) : pixel.color[0];
        no_data = no_data && pixel.color[i] == image->no_data;
    }
    if (no_data)
        return (lam_image_pixel){.opacity = 0};
    if (image->has_alpha)
        pixel.opacity = value_at(image, row, first + image->colors) / full_scale(image);
    if (image->indexed) {
        const uint32_t color = image->palette[(size_t)pixel.color[0]];
        for (unsigned i = 0; i < 3; i++)
            pixel.color[i] = color >> 8 * i & 255;
        pixel.opacity *= (color >> 24) / 255.0;
        return pixel;
    }
    for (unsigned i = 0; i < 3; i++) {
        if (image->premultiplied && pixel.opacity > 0)
            pixel.color[i] /= pixel.opacity;
        if (image->white_is_zero)
            pixel.color[i] = full_scale(image) - pixel.color[i];
    }
    return pixel;
}
