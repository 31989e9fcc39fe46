/* Decodes TIFF, through libtiff. */
#include <stdio.h>
#include <tiffio.h>

#include "base/library.h"
#include "format/bitmap.h"

/* clang-format off */
#define CALLS(DO) \
    DO(TIFFClientOpenExt) DO(TIFFClose) DO(TIFFGetField) DO(TIFFGetFieldDefaulted) \
    DO(TIFFIsTiled) DO(TIFFLastDirectory) DO(TIFFOpenOptionsAlloc) DO(TIFFOpenOptionsFree) \
    DO(TIFFOpenOptionsSetErrorHandlerExtR) DO(TIFFOpenOptionsSetWarningHandlerExtR) \
    DO(TIFFReadScanline) DO(TIFFScanlineSize)
/* clang-format on */
LAM_LIBRARY(libtiff, LIBTIFF_FILE, CALLS);

typedef struct {
    lam_bytes file;
    uint64_t at;
    char fault[200]; /* The first that libtiff tells. */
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
    self->at = offset + (whence == SEEK_CUR ? self->at : whence == SEEK_END ? self->file.size : 0);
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
    if (!self->fault[0])
        vsnprintf(self->fault, sizeof self->fault, format, args);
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
    return lam_fail(err, LAM_EDATA, "the TIFF is cut short or damaged: %s", self->fault);
}

static unsigned field(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    libtiff.TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static bool is_usual(TIFF *tiff, unsigned samples, unsigned bits)
{
    const unsigned kind = field(tiff, TIFFTAG_PHOTOMETRIC), turn = field(tiff, TIFFTAG_ORIENTATION);
    if (field(tiff, TIFFTAG_SAMPLEFORMAT) != SAMPLEFORMAT_UINT ||
        (turn != ORIENTATION_TOPLEFT && turn != ORIENTATION_BOTLEFT))
        return false;
    if (samples == 1)
        return bits > 0 && 16 % bits == 0 &&
               (kind <= PHOTOMETRIC_MINISBLACK || (kind == PHOTOMETRIC_PALETTE && bits <= 8));
    return (bits == 8 || bits == 16) && field(tiff, TIFFTAG_PLANARCONFIG) == PLANARCONFIG_CONTIG &&
           samples <= 4 && kind == (samples == 2 ? PHOTOMETRIC_MINISBLACK : PHOTOMETRIC_RGB);
}

static void read_type(lam_bitmap *bitmap, TIFF *tiff, unsigned samples, unsigned bits)
{
    lam_bitmap_type *type = &bitmap->type;
    *type = (lam_bitmap_type){.format = LAM_PICTURE_TIFF, .bits = bits, .alpha = samples == 4};
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &type->width);
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &type->height);
    type->pixels = samples > 1 ? LAM_PIXELS_RGBA : bits == 1 ? LAM_PIXELS_MONO : LAM_PIXELS_GREY;
    bitmap->bottom_first = field(tiff, TIFFTAG_ORIENTATION) == ORIENTATION_BOTLEFT;
    const uint16_t *red, *green, *blue;
    if (field(tiff, TIFFTAG_PHOTOMETRIC) != PHOTOMETRIC_PALETTE ||
        !libtiff.TIFFGetField(tiff, TIFFTAG_COLORMAP, &red, &green, &blue))
        return;
    type->pixels = LAM_PIXELS_PALETTE;
    bitmap->indexed = true;
    for (uint32_t i = 0; i < 1U << bits; i++)
        bitmap->palette[i] = lam_rgba(red[i] >> 8U, green[i] >> 8U, blue[i] >> 8U, 255);
}

static int read_picture(lam_bitmap *bitmap, TIFF *tiff, source *self, lam_error *err)
{
    const unsigned samples = field(tiff, TIFFTAG_SAMPLESPERPIXEL);
    const unsigned bits = field(tiff, TIFFTAG_BITSPERSAMPLE);
    if (!libtiff.TIFFLastDirectory(tiff))
        return lam_fail(err, LAM_EDATA, "the TIFF has several pages; 'tiffsplit' parts them");
    if (libtiff.TIFFIsTiled(tiff))
        return lam_fail(err, LAM_EDATA, "the TIFF is in tiles; 'tiffcp -s' rewrites it in strips");
    if (!is_usual(tiff, samples, bits))
        return lam_fail(err, LAM_EDATA,
                        "the TIFF is not upright grey, palette or interleaved RGB of up to 16 "
                        "unsigned bits; save it as one of those");
    read_type(bitmap, tiff, samples, bits);
    if (lam_bitmap_start(bitmap, err) < 0)
        return -1;
    uint8_t *row = lam_buffer_room(&bitmap->line, (size_t)libtiff.TIFFScanlineSize(tiff) + 1, err);
    if (!row)
        return -1;
    self->fault[0] = '\0';
    for (uint32_t y = 0; y < bitmap->type.height; y++) {
        if (libtiff.TIFFReadScanline(tiff, row, y, 0) < 0 || self->fault[0])
            return damaged(self, err);
        if (lam_bitmap_add_row(bitmap, row, samples, bits, err) < 0)
            return -1;
    }
    return 0;
}

int lam_tiff_decode(lam_bitmap *bitmap, lam_bytes file, lam_error *err)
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
    TIFF *tiff = libtiff.TIFFClientOpenExt("picture", "rm", &self, read_bytes, read_bytes, seek,
                                           close_nothing, size_of, NULL, NULL, options);
    libtiff.TIFFOpenOptionsFree(options);
    if (!tiff)
        return damaged(&self, err);
    const int status = read_picture(bitmap, tiff, &self, err);
    libtiff.TIFFClose(tiff);
    return status;
}
