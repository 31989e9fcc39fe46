/* The samples of a PNG, BMP or TIFF image, decoded row by row. */
#pragma once

#include "base/buffer.h"
#include "base/memory.h"
#include "model/layer.h"
#include "model/printer.h"

/* Colours are four bytes of RGBA, red lowest. Whatever is wholly transparent is 0. */
#define LAM_OPAQUE_BLACK UINT32_C(0xff000000)
#define LAM_OPAQUE_WHITE UINT32_C(0xffffffff)

static inline uint32_t lam_rgba(uint32_t r, uint32_t g, uint32_t b, uint32_t a)
{
    return a ? r | g << 8 | b << 16 | a << 24 : 0;
}

typedef struct {
    uint32_t width, height;
    lam_image_format format;
    lam_pixels pixels;
    unsigned bits; /* Of a sample or an index. */
    bool alpha;    /* The pixels are RGBA, and not just RGB. */
} lam_image_type;

typedef enum { LAM_IMAGE_UNSIGNED, LAM_IMAGE_SIGNED, LAM_IMAGE_REAL } lam_image_numbers;

/* A pixel is an index, a grey, or red, green and blue; then any alpha; then samples of no meaning.
 * Samples of whole bytes are in the host's order. Others are packed from the top of a byte. */
typedef struct {
    lam_image_type type;
    unsigned colors, samples; /* In a pixel. */
    unsigned bits;            /* Of a sample in a row, which may be more than the type has. */
    lam_image_numbers numbers;
    bool has_alpha, premultiplied;
    bool bottom_first;
    bool white_is_zero;
    bool counts_drops; /* It is one of our own layers, whose stored numbers are what is printed. */
    bool has_no_data;
    double no_data; /* A pixel with this in every colour sample is transparent. */
    bool indexed;
    uint32_t palette[256];
} lam_image_info;

/* Takes the description of an image, and then each row. One that has `add_runs` may be started over
 * for the same image, and must refuse what is past the limits of a layer. */
typedef struct {
    int (*start)(void *context, const lam_image_info *image, lam_error *err);
    int (*add_row)(void *context, const lam_image_info *image, const uint8_t *row, lam_error *err);
    /* Takes a row in place of add_row(), of an image whose samples all mean what they say. The runs
     * count bytes if a pixel has one sample, and else pixels of four bytes, the first lowest. May
     * be NULL. */
    int (*add_runs)(void *context, lam_row runs, lam_error *err);
    void *context;
} lam_image_sink;

/* Tells the format by content. Errors do not name the file. */
LAM_CHECKED int lam_image_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err);

LAM_CHECKED int lam_png_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err);
LAM_CHECKED int lam_bmp_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err);
LAM_CHECKED int lam_tiff_decode(lam_bytes file, const lam_image_sink *sink, lam_error *err);

/* Refuses an empty image, and one with over `max_pixels`; 0 stands for the limit of a layer. */
LAM_CHECKED int lam_image_check_size(const lam_image_info *image, double max_pixels,
                                     lam_error *err);

/* The sample of that index in a row of samples of up to 32 bits. */
uint32_t lam_sample_get(const uint8_t *row, size_t index, unsigned bits);

typedef struct {
    double color[3]; /* From 0 for black to lam_image_white(), if the numbers are unsigned. */
    double opacity;  /* From 0 to 1. */
} lam_image_pixel;

/* A pixel as it is shown. */
lam_image_pixel lam_image_pixel_at(const lam_image_info *image, const uint8_t *row, size_t x);
double lam_image_white(const lam_image_info *image);
