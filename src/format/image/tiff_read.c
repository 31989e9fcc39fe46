/* Decodes TIFF, through libtiff. */
#include <float.h>
#include <stdio.h>
#include <tiffio.h>

#include "base/library.h"
#include "base/number.h"
#include "format/image/decode.h"
#include "format/image/tiff_blocks.h"

/* clang-format off */
#define CALLS(DO) \
    DO(TIFFClientOpenExt) DO(TIFFClose) DO(TIFFComputeStrip) DO(TIFFFieldPassCount) \
    DO(TIFFFieldDataType) DO(TIFFFieldReadCount) DO(TIFFFindField) DO(TIFFGetField) \
    DO(TIFFGetFieldDefaulted) DO(TIFFIsTiled) DO(TIFFLastDirectory) DO(TIFFOpenOptionsAlloc) \
    DO(TIFFOpenOptionsFree) DO(TIFFOpenOptionsSetErrorHandlerExtR) \
    DO(TIFFOpenOptionsSetWarningHandlerExtR) DO(TIFFReadDirectory) DO(TIFFReadEncodedStrip) \
    DO(TIFFReadScanline) DO(TIFFReadTile) DO(TIFFScanlineSize) DO(TIFFSetDirectory) \
    DO(TIFFSetField) DO(TIFFStripSize) DO(TIFFTileSize)
/* clang-format on */
LAM_LIBRARY(libtiff, LIBTIFF_FILE, CALLS);

enum { TAG_GDAL_NODATA = 42113, MAX_SAMPLES = 16 };

/* An image that must be held whole may take this much, or so many times its file's size. */
enum { FREE_BYTES = 64 << 20, MAX_GROWTH = 4096 };

typedef struct {
    lam_bytes file;
    uint64_t at;
    char error[200]; /* The first that libtiff reports. */
} source;

static tmsize_t read_bytes(thandle_t handle, void *to, tmsize_t wanted)
{
    source *self = handle;
    if (self->at >= self->file.size)
        return 0;
    const size_t size = LAM_MIN((size_t)wanted, self->file.size - self->at);
    memcpy(to, self->file.data + self->at, size);
    self->at += size;
    return (tmsize_t)size;
}

static toff_t seek(thandle_t handle, toff_t offset, int whence)
{
    source *self = handle;
    if (whence == SEEK_CUR)
        offset += self->at;
    else if (whence == SEEK_END)
        offset += self->file.size;
    self->at = offset;
    return self->at;
}

static toff_t size_of(thandle_t handle)
{
    return ((const source *)handle)->file.size;
}

static int close_nothing(thandle_t handle)
{
    (void)handle;
    return 0;
}

LAM_PRINTF(4, 0)
static int on_message(TIFF *tiff, void *context, const char *module, const char *format,
                      va_list args)
{
    (void)tiff;
    (void)module;
    source *self = context;
    if (!self->error[0])
        vsnprintf(self->error, sizeof self->error, format, args);
    return 1;
}

/* Most warnings are of tags, and harmless. These decoders only warn when they make pixels up. */
LAM_PRINTF(4, 0)
static int on_warning(TIFF *tiff, void *context, const char *module, const char *format,
                      va_list args)
{
    static const char *const guessers[] = {"Fax", "PackBits", "JPEGLib"};
    for (size_t i = 0; module && i < LAM_COUNT(guessers); i++)
        if (strncmp(module, guessers[i], strlen(guessers[i])) == 0)
            return on_message(tiff, context, module, format, args);
    return 1;
}

static int damaged(const source *self, lam_error *err)
{
    return lam_fail(err, LAM_EDATA, "the TIFF is cut short or damaged: %s", self->error);
}

static unsigned field(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static uint32_t long_field(TIFF *tiff, uint32_t tag)
{
    uint32_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

/* Smaller copies of the image, such as overviews and thumbnails, are no pages. */
static int check_pages(TIFF *tiff, const source *self, lam_error *err)
{
    if (libtiff.TIFFLastDirectory(tiff))
        return 0;
    while (!libtiff.TIFFLastDirectory(tiff)) {
        if (!libtiff.TIFFReadDirectory(tiff))
            return damaged(self, err);
        const uint32_t kind = long_field(tiff, TIFFTAG_SUBFILETYPE);
        if (kind & FILETYPE_MASK)
            return lam_fail(err, LAM_EDATA,
                            "the TIFF has a separate mask; save it with alpha or a no-data value");
        if (!(kind & FILETYPE_REDUCEDIMAGE))
            return lam_fail(err, LAM_EDATA,
                            "the TIFF has several pages; 'tiffsplit' separates them");
    }
    return libtiff.TIFFSetDirectory(tiff, 0) ? 0 : damaged(self, err);
}

static lam_tiff_layout read_layout(TIFF *tiff)
{
    lam_tiff_layout layout = {.samples = field(tiff, TIFFTAG_SAMPLESPERPIXEL),
                              .bits = field(tiff, TIFFTAG_BITSPERSAMPLE),
                              .orientation = field(tiff, TIFFTAG_ORIENTATION)};
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &layout.width);
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &layout.height);
    layout.planes = field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG ? 1 : layout.samples;
    if (libtiff.TIFFIsTiled(tiff)) {
        libtiff.TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &layout.block_width);
        libtiff.TIFFGetField(tiff, TIFFTAG_TILELENGTH, &layout.block_height);
    } else {
        layout.block_width = layout.width;
        layout.block_height = LAM_MIN(long_field(tiff, TIFFTAG_ROWSPERSTRIP), layout.height);
    }
    return layout;
}

static int read_numbers(lam_image_info *image, TIFF *tiff, lam_error *err)
{
    const unsigned format = field(tiff, TIFFTAG_SAMPLEFORMAT), bits = image->bits;
    const bool integer_width = bits >= 1 && bits <= 32;
    if ((format == SAMPLEFORMAT_UINT || format == SAMPLEFORMAT_VOID) && integer_width)
        image->numbers = LAM_IMAGE_UNSIGNED;
    else if (format == SAMPLEFORMAT_INT && integer_width && bits > 1)
        image->numbers = LAM_IMAGE_SIGNED;
    else if (format == SAMPLEFORMAT_IEEEFP && (bits == 16 || bits == 32 || bits == 64))
        image->numbers = LAM_IMAGE_REAL;
    else
        return lam_fail(err, LAM_EDATA,
                        "the TIFF's samples, of %u bits in format %u, are of a rare kind; save it "
                        "with 8 or 16 bits",
                        bits, format);
    return 0;
}

static bool read_palette(lam_image_info *image, TIFF *tiff)
{
    const uint16_t *red, *green, *blue;
    if (image->bits > 8 || image->numbers != LAM_IMAGE_UNSIGNED ||
        !libtiff.TIFFGetField(tiff, TIFFTAG_COLORMAP, &red, &green, &blue))
        return false;
    for (uint32_t i = 0; i < 1U << image->bits; i++)
        image->palette[i] = lam_rgba(red[i] >> 8U, green[i] >> 8U, blue[i] >> 8U, 255);
    image->indexed = true;
    return true;
}

/* The number of colour samples, or 0 for a colour space that we do not know. */
static unsigned read_colors(lam_image_info *image, TIFF *tiff)
{
    uint16_t kind = PHOTOMETRIC_MINISBLACK;
    libtiff.TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &kind);
    switch (kind) {
    case PHOTOMETRIC_MINISWHITE:
        image->white_is_zero = true;
        return 1;
    case PHOTOMETRIC_MINISBLACK:
        return 1;
    case PHOTOMETRIC_PALETTE:
        return read_palette(image, tiff) ? 1 : 0;
    case PHOTOMETRIC_RGB:
        return 3;
    case PHOTOMETRIC_YCBCR:
        if (field(tiff, TIFFTAG_COMPRESSION) != COMPRESSION_JPEG ||
            field(tiff, TIFFTAG_PLANARCONFIG) != PLANARCONFIG_CONTIG)
            return 0;
        return libtiff.TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB) ? 3 : 0;
    default:
        return 0;
    }
}

/* Versions of libtiff that do not know a tag give its length before its text. */
static bool read_text(TIFF *tiff, uint32_t tag, char *to, size_t size)
{
    const TIFFField *known = libtiff.TIFFFindField(tiff, tag, TIFF_ASCII);
    if (!known || libtiff.TIFFFieldDataType(known) != TIFF_ASCII)
        return false;
    const char *text = NULL;
    uint32_t length = UINT32_MAX;
    if (!libtiff.TIFFFieldPassCount(known))
        libtiff.TIFFGetField(tiff, tag, &text);
    else if (libtiff.TIFFFieldReadCount(known) == TIFF_VARIABLE2)
        libtiff.TIFFGetField(tiff, tag, &length, &text);
    if (text)
        snprintf(to, size, "%.*s", (int)LAM_MIN(length, size - 1), text);
    return text != NULL;
}

static void read_no_data(lam_image_info *image, TIFF *tiff)
{
    char text[400];
    if (!read_text(tiff, TAG_GDAL_NODATA, text, sizeof text))
        return;
    image->has_no_data = lam_parse_number(text, &image->no_data);
    if (image->numbers == LAM_IMAGE_REAL && image->bits == 32 &&
        fabs(image->no_data) <= (double)FLT_MAX)
        image->no_data = (float)image->no_data;
}

/* tiff_write.c stores drops under WhiteIsZero. Its files are one strip of PackBits with a
 * resolution, and lack tags that the programs built on libtiff add. */
static bool is_ours(TIFF *tiff, const lam_tiff_layout *layout)
{
    uint16_t number;
    float resolution;
    const char *software;
    if (field(tiff, TIFFTAG_COMPRESSION) != COMPRESSION_PACKBITS ||
        layout->block_height != layout->height ||
        !libtiff.TIFFGetField(tiff, TIFFTAG_XRESOLUTION, &resolution))
        return false;
    return !libtiff.TIFFGetField(tiff, TIFFTAG_ORIENTATION, &number) &&
           !libtiff.TIFFGetField(tiff, TIFFTAG_FILLORDER, &number) &&
           !libtiff.TIFFGetField(tiff, TIFFTAG_SOFTWARE, &software);
}

static int describe(lam_image_info *image, TIFF *tiff, const lam_tiff_layout *layout,
                    lam_error *err)
{
    image->samples = layout->samples;
    image->bits = layout->bits;
    if (read_numbers(image, tiff, err) < 0)
        return -1;
    image->colors = read_colors(image, tiff);
    if (image->colors == 0 || image->colors > image->samples || image->samples > MAX_SAMPLES)
        return lam_fail(err, LAM_EDATA,
                        "the TIFF is not grey, RGB, or a palette of up to 8 bits; save it as one "
                        "of those");
    uint16_t extra_count = 0;
    const uint16_t *extras = NULL;
    libtiff.TIFFGetField(tiff, TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
    image->has_alpha = image->samples > image->colors;
    image->premultiplied = extra_count > 0 && extras[0] == EXTRASAMPLE_ASSOCALPHA;
    image->counts_drops = image->white_is_zero && is_ours(tiff, layout);
    read_no_data(image, tiff);
    const bool swaps = lam_tiff_transposes(layout);
    image->type = (lam_image_type){.width = swaps ? layout->height : layout->width,
                                   .height = swaps ? layout->width : layout->height,
                                   .format = LAM_IMAGE_TIFF,
                                   .pixels = LAM_PIXELS_GREY,
                                   .bits = image->bits,
                                   .alpha = image->colors == 3 && image->has_alpha};
    if (image->samples > 1)
        image->type.pixels = LAM_PIXELS_RGBA;
    else if (image->indexed)
        image->type.pixels = LAM_PIXELS_PALETTE;
    else if (image->bits == 1)
        image->type.pixels = LAM_PIXELS_MONO;
    return 0;
}

typedef struct {
    TIFF *tiff;
    const source *source;
    lam_tiff_layout layout;
    lam_image_info image;
    const lam_image_sink *sink;
} reader;

/* Strips of whole pixels that run from the left are read a row at a time. */
static int read_rows(const reader *self, lam_error *err)
{
    const size_t size = (size_t)libtiff.TIFFScanlineSize(self->tiff);
    uint8_t *row = lam_alloc(LAM_MAX(size, lam_tiff_row_size(&self->layout)), 1, err);
    int status = row ? 0 : -1;
    for (uint32_t y = 0; status == 0 && y < self->layout.height; y++) {
        if (libtiff.TIFFReadScanline(self->tiff, row, y, 0) < 0 || self->source->error[0])
            status = damaged(self->source, err);
        else
            status = self->sink->add_row(self->sink->context, &self->image, row, err);
    }
    free(row);
    return status;
}

static bool read_block(const reader *self, const lam_tiff_block *block)
{
    TIFF *tiff = self->tiff;
    const uint16_t plane = (uint16_t)block->plane;
    const tmsize_t size =
        libtiff.TIFFIsTiled(tiff)
            ? libtiff.TIFFReadTile(tiff, block->data, block->x, block->y, 0, plane)
            : libtiff.TIFFReadEncodedStrip(tiff, libtiff.TIFFComputeStrip(tiff, block->y, plane),
                                           block->data, -1);
    return size >= 0 && !self->source->error[0];
}

static int assemble(const reader *self, uint8_t *pixels, lam_error *err)
{
    const lam_tiff_layout *layout = &self->layout;
    const size_t size = lam_tiff_block_row_size(layout) * layout->block_height;
    const tmsize_t stated = libtiff.TIFFIsTiled(self->tiff) ? libtiff.TIFFTileSize(self->tiff)
                                                            : libtiff.TIFFStripSize(self->tiff);
    if ((size_t)stated != size)
        return lam_fail(err, LAM_EDATA, "the TIFF's tiles or strips do not match its pixels");
    lam_tiff_block block = {.data = lam_alloc(size, 1, err)};
    int status = block.data ? 0 : -1;
    for (block.plane = 0; status == 0 && block.plane < layout->planes; block.plane++)
        for (block.y = 0; status == 0 && block.y < layout->height; block.y += layout->block_height)
            for (block.x = 0; status == 0 && block.x < layout->width;
                 block.x += layout->block_width) {
                if (read_block(self, &block))
                    lam_tiff_place(layout, &block, pixels);
                else
                    status = damaged(self->source, err);
            }
    free(block.data);
    return status;
}

/* Tiles, planes and rotated images are put together in memory first. */
static int read_blocks(const reader *self, lam_error *err)
{
    const lam_tiff_layout *layout = &self->layout;
    const double across = ceil((double)layout->width / layout->block_width) * layout->block_width;
    const double down = ceil((double)layout->height / layout->block_height) * layout->block_height;
    const double bytes = across * down * layout->samples * layout->bits / 8;
    if (!(bytes <= fmax(FREE_BYTES, MAX_GROWTH * (double)self->source->file.size)))
        return lam_fail(err, LAM_EDATA,
                        "the TIFF is cut short or damaged: it is too small for %.0f x %.0f pixels",
                        across, down);
    const size_t stride = lam_tiff_row_size(layout);
    uint8_t *pixels = lam_alloc(self->image.type.height, stride, err);
    int status = pixels ? assemble(self, pixels, err) : -1;
    for (uint32_t y = 0; status == 0 && y < self->image.type.height; y++)
        status = self->sink->add_row(self->sink->context, &self->image, pixels + y * stride, err);
    free(pixels);
    return status;
}

static int read_image(TIFF *tiff, source *from, const lam_image_sink *sink, lam_error *err)
{
    if (check_pages(tiff, from, err) < 0)
        return -1;
    reader self = {.tiff = tiff, .source = from, .layout = read_layout(tiff), .sink = sink};
    if (describe(&self.image, tiff, &self.layout, err) < 0)
        return -1;
    const unsigned orientation = self.layout.orientation;
    const bool by_rows = !libtiff.TIFFIsTiled(tiff) && self.layout.planes == 1 &&
                         (orientation == ORIENTATION_TOPLEFT || orientation == ORIENTATION_BOTLEFT);
    self.image.bottom_first = by_rows && orientation == ORIENTATION_BOTLEFT;
    if (sink->start(sink->context, &self.image, err) < 0)
        return -1;
    from->error[0] = '\0';
    return by_rows ? read_rows(&self, err) : read_blocks(&self, err);
}

int lam_tiff_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err)
{
    if (lam_library_load(&libtiff_library, err) < 0)
        return -1;
    source self = {.file = file};
    TIFFOpenOptions *options = libtiff.TIFFOpenOptionsAlloc();
    if (!options)
        return lam_fail(err, LAM_ENOMEM, "no memory to read a TIFF");
    libtiff.TIFFOpenOptionsSetErrorHandlerExtR(options, on_message, &self);
    libtiff.TIFFOpenOptionsSetWarningHandlerExtR(options, on_warning, &self);
    /* It wants a function to write with, which mode "r" never calls. */
    TIFF *tiff = libtiff.TIFFClientOpenExt("image", "rm", &self, read_bytes, read_bytes, seek,
                                           close_nothing, size_of, NULL, NULL, options);
    libtiff.TIFFOpenOptionsFree(options);
    if (!tiff)
        return damaged(&self, err);
    const int status = read_image(tiff, &self, sink, err);
    libtiff.TIFFClose(tiff);
    return status;
}
