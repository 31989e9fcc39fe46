/* Decodes PNG, through libpng. */
#include <png.h>

#include "format/image/decode.h"

/* Deflate can do no better. */
enum { MAX_GROWTH = 1032 };

static void on_error(png_structp png, png_const_charp message)
{
    lam_error_set(png_get_error_ptr(png), LAM_EDATA, "the PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, png_const_charp message)
{
    (void)png;
    (void)message;
}

static void read_bytes(png_structp png, png_bytep to, size_t size)
{
    lam_bytes *rest = png_get_io_ptr(png);
    if (size > rest->size)
        png_error(png, "it is cut short");
    memcpy(to, rest->data, size);
    *rest = (lam_bytes){rest->data + size, rest->size - size};
}

static void read_palette(lam_image_info *image, png_structp png, png_infop info)
{
    png_colorp colors = NULL;
    png_bytep alphas = NULL;
    int count = 0, alpha_count = 0;
    png_get_PLTE(png, info, &colors, &count);
    png_get_tRNS(png, info, &alphas, &alpha_count, NULL);
    for (int i = 0; i < count; i++)
        image->palette[i] = lam_rgba(colors[i].red, colors[i].green, colors[i].blue,
                                     i < alpha_count ? alphas[i] : 255);
    image->indexed = true;
}

static lam_pixels pixel_type(int color_type, unsigned bits)
{
    if (color_type == PNG_COLOR_TYPE_GRAY)
        return bits == 1 ? LAM_PIXELS_MONO : LAM_PIXELS_GREY;
    return color_type == PNG_COLOR_TYPE_PALETTE ? LAM_PIXELS_PALETTE : LAM_PIXELS_RGBA;
}

static void read_type(lam_image_info *image, png_structp png, png_infop info)
{
    const int kind = png_get_color_type(png, info);
    const unsigned bits = png_get_bit_depth(png, info);

    image->type = (lam_image_type){
        .width = png_get_image_width(png, info),
        .height = png_get_image_height(png, info),
        .format = LAM_IMAGE_PNG,
        .pixels = pixel_type(kind, bits),
        .bits = bits,
        .alpha = kind == PNG_COLOR_TYPE_RGB_ALPHA,
    };
    if (kind == PNG_COLOR_TYPE_PALETTE)
        read_palette(image, png, info);
    if (kind == PNG_COLOR_TYPE_RGB && png_get_valid(png, info, PNG_INFO_tRNS))
        png_set_tRNS_to_alpha(png);
    png_color_16p key = NULL;
    if (kind == PNG_COLOR_TYPE_GRAY && png_get_tRNS(png, info, NULL, NULL, &key) && key) {
        image->has_no_data = true;
        image->no_data = key->gray;
    }
    image->bits = bits;
    image->colors = kind == PNG_COLOR_TYPE_RGB || kind == PNG_COLOR_TYPE_RGB_ALPHA ? 3 : 1;
    image->has_alpha = kind & PNG_COLOR_MASK_ALPHA ||
                       (kind == PNG_COLOR_TYPE_RGB && png_get_valid(png, info, PNG_INFO_tRNS));
    image->samples = image->colors + image->has_alpha;
    if (bits == 16)
        png_set_swap(png);
}

static int read_image(const lam_image_sink *sink, lam_buffer *buffer, png_structp png,
                      png_infop info, lam_error *err)
{
    /* libpng would call an image damaged that is only too large. */
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_read_info(png, info);
    lam_image_info image = {0};
    read_type(&image, png, info);
    if (sink->start(sink->context, &image, err) < 0)
        return -1;
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    /* Only an interlaced image must be held whole. */
    const size_t size = png_get_rowbytes(png, info), stride = passes > 1 ? size : 0;
    const lam_bytes *rest = png_get_io_ptr(png);
    if (stride * image.type.height / MAX_GROWTH > rest->size)
        png_error(png, "it is cut short");
    uint8_t *rows = lam_buffer_room(buffer, size + stride * image.type.height, err);
    if (!rows)
        return -1;
    for (int pass = 1; pass <= passes; pass++)
        for (uint32_t y = 0; y < image.type.height; y++) {
            png_read_row(png, rows + y * stride, NULL);
            if (pass == passes && sink->add_row(sink->context, &image, rows + y * stride, err) < 0)
                return -1;
        }
    png_read_end(png, NULL);
    return 0;
}

/* libpng reports an error by longjmp(), so nothing below here may own memory. */
static int read_guarded(const lam_image_sink *sink, lam_buffer *buffer, png_structp png,
                        png_infop info, lam_error *err)
{
    if (setjmp(png_jmpbuf(png)))
        return -1;
    return read_image(sink, buffer, png, info, err);
}

int lam_png_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, err, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &file, read_bytes);
    lam_buffer buffer = {0};
    const int status = info ? read_guarded(sink, &buffer, png, info, err)
                            : lam_fail(err, LAM_ENOMEM, "no memory to read a PNG");
    lam_buffer_free(&buffer);
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}
