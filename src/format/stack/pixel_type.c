#include "format/stack/pixel_type.h"

#include <stdio.h>

/* A generic binder printer stands for heads with any number of drop sizes. */
static bool takes_any_drops(const lam_printer *printer)
{
    return printer->process == LAM_BINDER && printer->figures == LAM_FIGURES_ASSUMED &&
           printer->stack.pixels == LAM_PIXELS_MONO && !printer->stack.bits;
}

lam_image_type lam_printer_image_type(const lam_printer *printer, lam_image_type type)
{
    const bool drops = type.pixels == LAM_PIXELS_GREY && type.bits <= 8;
    if (drops && takes_any_drops(printer) && type.format == printer->stack.format)
        return type;
    if (printer->stack.pixels) {
        type.format = LAM_IMAGE_PNG;
        type.pixels = printer->stack.pixels;
    }
    if (printer->stack.format)
        type.format = printer->stack.format;
    if (printer->stack.pixels == LAM_PIXELS_RGBA) {
        type.bits = 8;
        type.alpha = type.format != LAM_IMAGE_BMP;
    }
    if (printer->stack.pixels == LAM_PIXELS_GREY)
        type.bits = printer->stack.bits ? 1U << (printer->stack.bits - LAM_BITS_1) : 8;
    return type;
}

static const char *format_name(lam_image_format format)
{
    switch (format) {
    case LAM_IMAGE_PNG:
        return "PNG";
    case LAM_IMAGE_BMP:
        return "BMP";
    case LAM_IMAGE_TIFF:
        break;
    }
    return "TIFF";
}

lam_word lam_image_type_text(lam_image_type type)
{
    const char *format = format_name(type.format);
    lam_word word;
    if (type.pixels == LAM_PIXELS_PALETTE)
        snprintf(word.text, sizeof word.text, "palette %s", format);
    else if (type.pixels == LAM_PIXELS_RGBA)
        snprintf(word.text, sizeof word.text, "%u-bit RGB%s %s", type.bits, type.alpha ? "A" : "",
                 format);
    else if (type.pixels == LAM_PIXELS_MONO || type.bits == 1)
        snprintf(word.text, sizeof word.text, "1-bit %s", format);
    else
        snprintf(word.text, sizeof word.text, "%u-bit grey %s", type.bits, format);
    return word;
}

bool lam_printer_takes_image(const lam_printer *printer, lam_image_type type)
{
    const lam_word wanted = lam_image_type_text(lam_printer_image_type(printer, type));
    return strcmp(lam_image_type_text(type).text, wanted.text) == 0;
}
