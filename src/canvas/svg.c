#include "canvas/svg.h"

#include "base/memory.h"
#include "base/number.h"
#include "canvas/font.h"
#include "format/syntax/xml_write.h"

/* The height of a capital in a usual sans-serif face, as a fraction of its size. */
static const double CAPITAL = 0.72;

typedef struct {
    lam_canvas base;
    lam_buffer *out;
} svg;

/* To a thousandth of a pixel, so that a close look still shows the truth. */
static lam_digits pixels(double value)
{
    return lam_format_rounded(round(value * 1000) / 1000 + 0.0, 12);
}

static void put_points(lam_buffer *out, lam_polyline line)
{
    for (size_t i = 0; i < line.count; i++)
        lam_buffer_printf(out, "%c%s %s", i ? ' ' : 'M', pixels(line.at[i].x).text,
                          pixels(line.at[i].y).text);
}

/* Leaves the element open. */
static void start_line(lam_buffer *out, lam_polyline line, double width, lam_color color)
{
    lam_buffer_printf(out, "<path stroke=\"%s\" stroke-width=\"%s\" d=\"",
                      lam_color_text(color).text, pixels(width).text);
    put_points(out, line);
    lam_buffer_puts(out, "\"");
}

static void stroke(lam_canvas *canvas, lam_polyline line, double width, lam_color color)
{
    lam_buffer *out = ((svg *)canvas)->out;
    start_line(out, line, width, color);
    lam_buffer_puts(out, "/>\n");
}

static void dashes(lam_canvas *canvas, lam_point from, lam_point to, double width, lam_color color)
{
    lam_buffer *out = ((svg *)canvas)->out;
    start_line(out, (lam_polyline){(lam_point[]){from, to}, 2}, width, color);
    lam_buffer_printf(out, " stroke-dasharray=\"%s\"/>\n", pixels(LAM_DASH * width).text);
}

static void fill(lam_canvas *canvas, const lam_polyline *rings, size_t count, lam_color color)
{
    lam_buffer *out = ((svg *)canvas)->out;
    lam_buffer_printf(out, "<path fill=\"%s\" d=\"", lam_color_text(color).text);
    for (size_t i = 0; i < count; i++) {
        put_points(out, rings[i]);
        lam_buffer_puts(out, "Z");
    }
    lam_buffer_puts(out, "\"/>\n");
}

/* The drawing is laid out for our own lettering, so the reader's font is fitted to its width. */
static void text(lam_canvas *canvas, lam_point at, const char *words, double size, lam_color color)
{
    lam_buffer *out = ((svg *)canvas)->out;
    lam_buffer_printf(out,
                      "<text x=\"%s\" y=\"%s\" font-size=\"%s\" fill=\"%s\" textLength=\"%s\" "
                      "lengthAdjust=\"spacingAndGlyphs\">",
                      pixels(at.x).text, pixels(at.y).text, pixels(size / CAPITAL).text,
                      lam_color_text(color).text, pixels(lam_font_width(words, size)).text);
    lam_xml_put_text(out, words);
    lam_buffer_puts(out, "</text>\n");
}

lam_canvas *lam_svg_new(lam_buffer *out, uint32_t width, uint32_t height, lam_color color,
                        const char *title, lam_error *err)
{
    static const lam_canvas_class methods = {
        .stroke = stroke, .dashes = dashes, .fill = fill, .text = text};
    svg *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    *self = (svg){.base = {&methods, width, height}, .out = out};
    lam_buffer_printf(out,
                      LAM_XML_DECLARATION
                      "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%u\" height=\"%u\" "
                      "viewBox=\"0 0 %u %u\" fill=\"none\" stroke-linecap=\"round\" "
                      "stroke-linejoin=\"round\" font-family=\"sans-serif\">\n<title>",
                      width, height, width, height);
    lam_xml_put_text(out, title);
    lam_buffer_printf(out, "</title>\n<rect width=\"%u\" height=\"%u\" fill=\"%s\"/>\n", width,
                      height, lam_color_text(color).text);
    return &self->base;
}

int lam_svg_finish(lam_canvas *canvas, lam_error *err)
{
    lam_buffer *out = ((svg *)canvas)->out;
    lam_buffer_puts(out, "</svg>\n");
    return lam_buffer_status(out, err);
}
