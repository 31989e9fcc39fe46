/* A scan-line rasterizer with anti-aliasing. A stroke's coverage of a pixel comes from its
 * distance; a fill's is accumulated along 16 subrows. A shape first leaves its coverage in a
 * scratch plane, and is then painted from there, so a line that meets itself is not painted
 * twice. The cost follows the pixels near a stroke, or in the bounds of a fill. */
#include "canvas/raster.h"

#include <math.h>

#include "base/memory.h"
#include "canvas/font.h"
#include "geom/segment.h"

enum { SUBROWS = 16 };

typedef struct {
    lam_canvas base;
    lam_image *image;
    float coverage[]; /* Rows are two longer than the image's. All zero between shapes. */
} raster;

static float *coverage_row(raster *self, uint32_t y)
{
    return self->coverage + (size_t)y * (self->image->width + 2);
}

static uint32_t clamp_index(double place, double max)
{
    return (uint32_t)fmin(fmax(place, 0), max);
}

static void paint(raster *self, uint32_t x, uint32_t y, double coverage, lam_color color)
{
    lam_color *pixel = lam_image_at(self->image, x, y);
    if (coverage > 1e-3)
        *pixel = lam_color_lerp(*pixel, color, fmin(coverage, 1));
}

/* Notes a segment's coverage or, given a colour, paints and clears it. */
static void pass_segment(raster *self, lam_point a, lam_point b, double width,
                         const lam_color *color)
{
    const double reach = fmax(width, 1) / 2 + 0.5, dy = b.y - a.y;
    const uint32_t bottom = clamp_index(fmax(a.y, b.y) + reach + 1, self->base.height);
    for (uint32_t y = clamp_index(fmin(a.y, b.y) - reach, self->base.height); y < bottom; y++) {
        const double from = dy != 0 ? fmin(fmax((y + 0.5 - reach - a.y) / dy, 0), 1) : 0;
        const double to = dy != 0 ? fmin(fmax((y + 0.5 + reach - a.y) / dy, 0), 1) : 1;
        const double x0 = a.x + from * (b.x - a.x), x1 = a.x + to * (b.x - a.x);
        const uint32_t end = clamp_index(fmax(x0, x1) + reach + 1, self->base.width);
        float *coverage = coverage_row(self, y);
        for (uint32_t x = clamp_index(fmin(x0, x1) - reach, self->base.width); x < end; x++) {
            if (color) {
                paint(self, x, y, (double)coverage[x] * fmin(width, 1), *color);
                coverage[x] = 0;
            } else {
                const double away = lam_segment_distance(a, b, (lam_point){x + 0.5, y + 0.5});
                coverage[x] = fmaxf(coverage[x], (float)(reach - away));
            }
        }
    }
}

static void stroke(lam_canvas *canvas, lam_polyline line, double width, lam_color color)
{
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 1; i < line.count; i++)
            pass_segment((raster *)canvas, line.at[i - 1], line.at[i], width, pass ? &color : NULL);
}

static void dashes(lam_canvas *canvas, lam_point from, lam_point to, double width, lam_color color)
{
    const lam_point way = {to.x - from.x, to.y - from.y};
    const double count = hypot(way.x, way.y) / (LAM_DASH * width);
    for (uint32_t i = 0; i < count; i += 2) {
        const double start = i / count, end = fmin((i + 1) / count, 1);
        lam_canvas_line(canvas, (lam_point){from.x + way.x * start, from.y + way.y * start},
                        (lam_point){from.x + way.x * end, from.y + way.y * end}, width, color);
    }
}

/* Notes how much the coverage changes from pixel to pixel, where an edge crosses each subrow. */
static void cross_edge(raster *self, lam_point a, lam_point b)
{
    const double rows = self->base.height * SUBROWS, step = (a.y < b.y ? 1.0 : -1.0) / SUBROWS;
    const uint32_t end = clamp_index(ceil(fmax(a.y, b.y) * SUBROWS - 0.5), rows);
    for (uint32_t row = clamp_index(ceil(fmin(a.y, b.y) * SUBROWS - 0.5), rows); row < end; row++) {
        const double t = ((row + 0.5) / SUBROWS - a.y) / (b.y - a.y);
        const double x = fmin(fmax(a.x + t * (b.x - a.x), 0), self->base.width);
        float *change = coverage_row(self, row / SUBROWS) + (size_t)x;
        change[0] += (float)(step * (1 - (x - floor(x))));
        change[1] += (float)(step * (x - floor(x)));
    }
}

static void fill(lam_canvas *canvas, const lam_polyline *rings, size_t count, lam_color color)
{
    raster *self = (raster *)canvas;
    lam_rectangle box = {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
    for (const lam_polyline *ring = rings; ring < rings + count; ring++)
        for (size_t i = 0; i < ring->count; i++) {
            const lam_point at = ring->at[i];
            cross_edge(self, at, ring->at[(i + 1) % ring->count]);
            box = (lam_rectangle){{fmin(box.min.x, at.x), fmin(box.min.y, at.y)},
                                  {fmax(box.max.x, at.x), fmax(box.max.y, at.y)}};
        }
    const uint32_t first = clamp_index(box.min.x, canvas->width);
    const uint32_t end = clamp_index(box.max.x, canvas->width) + 2;
    const uint32_t bottom = clamp_index(box.max.y + 1, canvas->height);
    for (uint32_t y = clamp_index(box.min.y, canvas->height); y < bottom; y++) {
        float *change = coverage_row(self, y);
        double coverage = 0;
        for (uint32_t x = first; x < end; x++) {
            coverage += (double)change[x];
            change[x] = 0;
            if (x < self->image->width)
                paint(self, x, y, fabs(coverage), color);
        }
    }
}

lam_canvas *lam_raster_canvas_new(lam_image *image, lam_error *err)
{
    static const lam_canvas_class methods = {
        .stroke = stroke, .dashes = dashes, .fill = fill, .text = lam_font_draw};
    const size_t cells = ((size_t)image->width + 2) * image->height;
    raster *self = lam_alloc(1, sizeof *self + cells * sizeof *self->coverage, err);
    if (!self)
        return NULL;
    self->base = (lam_canvas){.methods = &methods, .width = image->width, .height = image->height};
    self->image = image;
    return &self->base;
}
