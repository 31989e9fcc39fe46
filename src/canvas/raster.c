/* A shape first leaves its cover of each pixel in a scratch plane, and is then painted from there.
 * So a line that meets itself is not painted twice. */
#include "canvas/raster.h"

#include <math.h>

#include "base/memory.h"
#include "canvas/font.h"

enum { SUBROWS = 16 };

typedef struct {
    lam_canvas base;
    lam_image *picture;
    float cover[]; /* Rows are two longer than the picture's. All zero between shapes. */
} raster;

static float *cover_row(raster *self, uint32_t y)
{
    return self->cover + (size_t)y * (self->picture->width + 2);
}

static uint32_t within(double place, double most)
{
    return (uint32_t)fmin(fmax(place, 0), most);
}

static void paint(raster *self, uint32_t x, uint32_t y, double cover, lam_color color)
{
    lam_color *pixel = lam_image_at(self->picture, x, y);
    if (cover > 1e-3)
        *pixel = lam_color_lerp(*pixel, color, fmin(cover, 1));
}

static double distance_to_segment(lam_spot p, lam_spot a, lam_spot b)
{
    const double dx = b.x - a.x, dy = b.y - a.y, square = dx * dx + dy * dy;
    const double along = square > 0 ? ((p.x - a.x) * dx + (p.y - a.y) * dy) / square : 0;
    const double share = fmin(fmax(along, 0), 1);
    const double x = a.x + share * dx - p.x, y = a.y + share * dy - p.y;
    return sqrt(x * x + y * y);
}

/* Notes a segment's cover or, given a colour, paints and clears it. */
static void pass_segment(raster *self, lam_spot a, lam_spot b, double width, const lam_color *color)
{
    const double reach = fmax(width, 1) / 2 + 0.5, dy = b.y - a.y;
    const uint32_t bottom = within(fmax(a.y, b.y) + reach + 1, self->base.height);
    for (uint32_t y = within(fmin(a.y, b.y) - reach, self->base.height); y < bottom; y++) {
        const double from = dy != 0 ? fmin(fmax((y + 0.5 - reach - a.y) / dy, 0), 1) : 0;
        const double to = dy != 0 ? fmin(fmax((y + 0.5 + reach - a.y) / dy, 0), 1) : 1;
        const double x0 = a.x + from * (b.x - a.x), x1 = a.x + to * (b.x - a.x);
        const uint32_t end = within(fmax(x0, x1) + reach + 1, self->base.width);
        float *cover = cover_row(self, y);
        for (uint32_t x = within(fmin(x0, x1) - reach, self->base.width); x < end; x++) {
            if (color) {
                paint(self, x, y, (double)cover[x] * fmin(width, 1), *color);
                cover[x] = 0;
            } else {
                const double away = distance_to_segment((lam_spot){x + 0.5, y + 0.5}, a, b);
                cover[x] = fmaxf(cover[x], (float)(reach - away));
            }
        }
    }
}

static void stroke(lam_canvas *canvas, lam_trace line, double width, lam_color color)
{
    for (int pass = 0; pass < 2; pass++)
        for (size_t i = 1; i < line.count; i++)
            pass_segment((raster *)canvas, line.at[i - 1], line.at[i], width, pass ? &color : NULL);
}

static void dashes(lam_canvas *canvas, lam_spot from, lam_spot to, double width, lam_color color)
{
    const lam_spot way = {to.x - from.x, to.y - from.y};
    const double count = hypot(way.x, way.y) / (LAM_DASH * width);
    for (uint32_t i = 0; i < count; i += 2) {
        const double start = i / count, end = fmin((i + 1) / count, 1);
        lam_canvas_line(canvas, (lam_spot){from.x + way.x * start, from.y + way.y * start},
                        (lam_spot){from.x + way.x * end, from.y + way.y * end}, width, color);
    }
}

/* Notes how much the cover changes from pixel to pixel, where an edge crosses each subrow. */
static void cross_edge(raster *self, lam_spot a, lam_spot b)
{
    const double rows = self->base.height * SUBROWS, step = (a.y < b.y ? 1.0 : -1.0) / SUBROWS;
    const uint32_t end = within(ceil(fmax(a.y, b.y) * SUBROWS - 0.5), rows);
    for (uint32_t row = within(ceil(fmin(a.y, b.y) * SUBROWS - 0.5), rows); row < end; row++) {
        const double share = ((row + 0.5) / SUBROWS - a.y) / (b.y - a.y);
        const double x = fmin(fmax(a.x + share * (b.x - a.x), 0), self->base.width);
        float *change = cover_row(self, row / SUBROWS) + (size_t)x;
        change[0] += (float)(step * (1 - (x - floor(x))));
        change[1] += (float)(step * (x - floor(x)));
    }
}

static void fill(lam_canvas *canvas, const lam_trace *rings, size_t count, lam_color color)
{
    raster *self = (raster *)canvas;
    lam_frame box = {{HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, -HUGE_VAL}};
    for (const lam_trace *ring = rings; ring < rings + count; ring++)
        for (size_t i = 0; i < ring->count; i++) {
            const lam_spot at = ring->at[i];
            cross_edge(self, at, ring->at[(i + 1) % ring->count]);
            box = (lam_frame){{fmin(box.min.x, at.x), fmin(box.min.y, at.y)},
                              {fmax(box.max.x, at.x), fmax(box.max.y, at.y)}};
        }
    const uint32_t first = within(box.min.x, canvas->width);
    const uint32_t end = within(box.max.x, canvas->width) + 2;
    const uint32_t bottom = within(box.max.y + 1, canvas->height);
    for (uint32_t y = within(box.min.y, canvas->height); y < bottom; y++) {
        float *change = cover_row(self, y);
        double cover = 0;
        for (uint32_t x = first; x < end; x++) {
            cover += (double)change[x];
            change[x] = 0;
            if (x < self->picture->width)
                paint(self, x, y, fabs(cover), color);
        }
    }
}

lam_canvas *lam_raster_new(lam_image *picture, lam_error *err)
{
    static const lam_canvas_class methods = {stroke, dashes, fill, lam_font_draw};
    const size_t cells = ((size_t)picture->width + 2) * picture->height;
    raster *self = lam_alloc(1, sizeof *self + cells * sizeof *self->cover, err);
    if (!self)
        return NULL;
    self->base = (lam_canvas){&methods, picture->width, picture->height};
    self->picture = picture;
    return &self->base;
}
