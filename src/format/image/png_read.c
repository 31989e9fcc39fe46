/* Decodes PNG. libpng reads the leading chunks, and whatever image data the quick ways of
 * png_data.h leave, so it is always libpng that finds fault with a file. */
#include <png.h>

#include "base/checksum.h"
#include "format/image/png_data.h"
#include "format/syntax/inflate_runs.h"

/* Deflate can do no better. */
enum { MAX_GROWTH = 1032 };

/* A chunk is its size and type, its data, and a CRC of the type and the data. */
enum { CHUNK_HEAD = 8, CHUNK_FRAME = 12 };

static void on_error(png_structp png, png_const_charp message)
{
    lam_error_set(png_get_error_ptr(png), LAM_EDATA, "the PNG is damaged: %s", message);
    png_longjmp(png, 1);
}

/* libpng only warns of damage that zlib finds after the last row, though the rows are then wrong.
 */
static void on_warning(png_structp png, png_const_charp message)
{
    if (strstr(message, "IDAT: incorrect") || strstr(message, "IDAT: invalid"))
        png_error(png, message);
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

/* Takes a chunk off the front, if it is whole and of this type. */
static bool take_chunk(lam_bytes *rest, const char type[4], lam_bytes *data)
{
    if (rest->size < CHUNK_FRAME || memcmp(rest->data + 4, type, 4) != 0)
        return false;
    const size_t size = png_get_uint_32(rest->data);
    if (size > rest->size - CHUNK_FRAME)
        return false;
    *data = (lam_bytes){rest->data + CHUNK_HEAD, size};
    if (lam_crc32(0, rest->data + 4, 4 + size) != png_get_uint_32(data->data + size))
        return false;
    *rest = (lam_bytes){rest->data + CHUNK_FRAME + size, rest->size - CHUNK_FRAME - size};
    return true;
}

/* Joins the chunks of image data. False unless only notes and the end follow them. */
static bool join_data(lam_bytes rest, lam_buffer *stream)
{
    static const char *const notes[] = {"tEXt", "zTXt", "iTXt", "tIME", "eXIf"};
    lam_bytes data;
    while (take_chunk(&rest, "IDAT", &data))
        lam_buffer_append(stream, data.data, data.size);
    for (size_t i = 0; i < LAM_COUNT(notes);)
        i = take_chunk(&rest, notes[i], &data) ? 0 : i + 1;
    return take_chunk(&rest, "IEND", &data);
}

/* Gives 1 if it has read the image, and 0 with the sink at its start if libpng must. */
static int read_quickly(lam_bytes chunks, const lam_image_info *image, const lam_image_sink *sink,
                        lam_buffer *buffer, lam_error *err)
{
    if (!join_data(chunks, buffer))
        return 0;
    const size_t size = buffer->size;
    lam_buffer_append(buffer, (uint8_t[LAM_INFLATE_PADDING]){0}, LAM_INFLATE_PADDING);
    if (lam_buffer_status(buffer, err) < 0)
        return -1;
    const lam_bytes stream = {buffer->data, size};
    int status = lam_png_read_runs(stream, image, sink, err);
    if (status != 0)
        return status;
    if (sink->start(sink->context, image, err) < 0)
        return -1;
    status = lam_png_read_rows(stream, image, sink, err);
    if (status != 0)
        return status;
    return sink->start(sink->context, image, err);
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
    const lam_bytes *rest = png_get_io_ptr(png);
    const bool as_stored = image.bits <= 8 && image.samples == png_get_channels(png, info);
    if (sink->add_runs && passes == 1 && as_stored) {
        /* libpng has stopped after the head of the first chunk of data. */
        const lam_bytes chunks = {rest->data - CHUNK_HEAD, rest->size + CHUNK_HEAD};
        const int status = read_quickly(chunks, &image, sink, buffer, err);
        if (status != 0)
            return status < 0 ? -1 : 0;
        buffer->size = 0;
    }
    png_read_update_info(png, info);
    /* Only an interlaced image must be held whole. */
    const size_t size = png_get_rowbytes(png, info), stride = passes > 1 ? size : 0;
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
