/* Decodes PNG, through libpng. */
#include <png.h>

#include "format/bitmap.h"

/* Deflate can do no better. */
enum { MOST_GROWTH = 1032 };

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

static void read_palette(lam_bitmap *bitmap, png_structp png, png_infop info)
{
    png_colorp colors = NULL;
    png_bytep alphas = NULL;
    int count = 0, alpha_count = 0;
    png_get_PLTE(png, info, &colors, &count);
    png_get_tRNS(png, info, &alphas, &alpha_count, NULL);
    for (int i = 0; i < count; i++)
        bitmap->palette[i] = lam_rgba(colors[i].red, colors[i].green, colors[i].blue,
                                      i < alpha_count ? alphas[i] : 255);
    bitmap->indexed = true;
}

static void read_type(lam_bitmap *bitmap, png_structp png, png_infop info)
{
    const int kind = png_get_color_type(png, info);
    const unsigned bits = png_get_bit_depth(png, info);
    const lam_pixels grey = bits == 1 ? LAM_PIXELS_MONO : LAM_PIXELS_GREY;
    bitmap->type = (lam_bitmap_type){
        .width = png_get_image_width(png, info),
        .height = png_get_image_height(png, info),
        .format = LAM_PICTURE_PNG,
        .pixels = kind == PNG_COLOR_TYPE_GRAY      ? grey
                  : kind == PNG_COLOR_TYPE_PALETTE ? LAM_PIXELS_PALETTE
                                                   : LAM_PIXELS_RGBA,
        .bits = bits,
        .alpha = kind == PNG_COLOR_TYPE_RGB_ALPHA,
    };
    if (kind == PNG_COLOR_TYPE_PALETTE)
        read_palette(bitmap, png, info);
    if (kind == PNG_COLOR_TYPE_RGB && png_get_valid(png, info, PNG_INFO_tRNS))
        png_set_tRNS_to_alpha(png);
    if (bits == 16)
        png_set_swap(png);
}

static int read_picture(lam_bitmap *bitmap, png_structp png, png_infop info, lam_error *err)
{
    /* libpng would call a picture damaged that is only too large. */
    png_set_user_limits(png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    png_read_info(png, info);
    read_type(bitmap, png, info);
    if (lam_bitmap_start(bitmap, err) < 0)
        return -1;
    const int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);
    /* Only an interlaced picture must be held whole. */
    const size_t size = png_get_rowbytes(png, info), stride = passes > 1 ? size : 0;
    const lam_bytes *rest = png_get_io_ptr(png);
    if (stride * bitmap->type.height / MOST_GROWTH > rest->size)
        png_error(png, "it is cut short");
    uint8_t *rows = lam_buffer_room(&bitmap->line, size + stride * bitmap->type.height, err);
    if (!rows)
        return -1;
    for (int pass = 1; pass <= passes; pass++)
        for (uint32_t y = 0; y < bitmap->type.height; y++) {
            png_read_row(png, rows + y * stride, NULL);
            if (pass == passes &&
                lam_bitmap_add_row(bitmap, rows + y * stride, png_get_channels(png, info),
                                   bitmap->type.bits, err) < 0)
                return -1;
        }
    png_read_end(png, NULL);
    return 0;
}

static int read_guarded(lam_bitmap *bitmap, png_structp png, png_infop info, lam_error *err)
{
    if (setjmp(png_jmpbuf(png)))
        return -1;
    return read_picture(bitmap, png, info, err);
}

int lam_png_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
{
    png_structp png = png_create_read_struct(PNG_LIBPNG_VER_STRING, err, on_error, on_warning);
    png_infop info = png_create_info_struct(png);
    png_set_read_fn(png, &file, read_bytes);
    const int status = info ? read_guarded(bitmap, png, info, err)
                            : lam_fail(err, LAM_ENOMEM, "no memory to read a PNG");
    png_destroy_read_struct(&png, &info, NULL);
    return status;
}
