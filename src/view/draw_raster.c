#include "view/draw_raster.h"

#include <stdio.h>

#include "base/number.h"
#include "canvas/font.h"
#include "toolpath/stair_error.h"

enum { EXCESS, MISSING, KINDS };
static const struct {
    lam_color color;
    const char *name;
} PATCHES[KINDS] = {[EXCESS] = {{0xff, 0xe1, 0x4d}, "bead outside"},
                    [MISSING] = {{0xa0, 0x1c, 0xd8}, "left unfilled"}};
static const lam_color BAR = {0x5c, 0xa8, 0xf0}, WORST = {0xff, 0xff, 0xff};

static const double DIAGRAM_SHARE = 0.27; /* Of the page's width. */
enum { MAX_STEPS = 24 };                  /* Along one arc. */

typedef struct {
    lam_sketch *sketch;
    const lam_plane *plane;
    const lam_hatch *hatch;
    uint32_t row;
    lam_stair_work work;
    lam_rings patches[KINDS]; /* In pixels. */
    double *errors;           /* The largest of each row. */
    lam_stair_row worst;
    double total;
} survey;

void lam_reserve_raster_diagram(lam_sketch *sketch)
{
    sketch->aside = DIAGRAM_SHARE;
}

static lam_spot spot_of(const survey *self, lam_point point)
{
    return lam_camera_spot(&self->sketch->camera, lam_plane_point(self->plane, point));
}

/* Follows a curve from one y to another, in steps that are even along a bead's round end. */
static int follow(const survey *self, lam_rings *rings, lam_stair_curve curve, double from,
                  double to, lam_error *err)
{
    const double radius = self->hatch->beads.width / 2;
    const double start = asin(fmin(from / radius, 1)), turn = asin(fmin(to / radius, 1)) - start;
    const double wanted = fabs(curve.arc * turn) * sqrt(radius * self->sketch->camera.scale);
    const int steps = 1 + (int)fmin(wanted, MAX_STEPS);
    for (int i = 0; i <= steps; i++) {
        const double y = i == 0 ? from : i == steps ? to : radius * sin(start + turn * i / steps);
        const lam_point point = {lam_stair_x(curve, y, lam_stair_arc(radius, y)),
                                 y * self->work.side};
        const lam_spot spot = spot_of(self, lam_hatch_point(self->hatch, self->row, point));
        if (LAM_PUSH(&rings->points, ((lam_point){spot.x, spot.y}), err) < 0)
            return -1;
    }
    return 0;
}

/* All rings run the same way, so that neighbours join without a seam. */
static int see_patch(void *context, const lam_stair_patch *patch, lam_error *err)
{
    survey *self = context;
    lam_rings *rings = &self->patches[patch->missing ? MISSING : EXCESS];
    const double from = self->work.side > 0 ? patch->low : patch->high;
    const double to = self->work.side > 0 ? patch->high : patch->low;
    return follow(self, rings, patch->right, from, to, err) < 0 ||
                   follow(self, rings, patch->left, to, from, err) < 0
               ? -1
               : lam_rings_close(rings, err);
}

static int fill_patches(lam_sketch *sketch, lam_rings *rings, lam_color color, lam_error *err)
{
    if (LAM_RESERVE(&sketch->spots, rings->points.count, err) < 0 ||
        LAM_RESERVE(&sketch->traces, rings->ends.count, err) < 0)
        return -1;
    lam_spot *spot = sketch->spots.at;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        sketch->traces.at[i] = (lam_trace){spot, ring.count};
        for (size_t k = 0; k < ring.count; k++)
            *spot++ = (lam_spot){ring.at[k].x, ring.at[k].y};
    }
    if (rings->ends.count > 0)
        sketch->canvas->methods->fill(sketch->canvas, sketch->traces.at, rings->ends.count, color);
    return 0;
}

static int draw_patches(survey *self, lam_error *err)
{
    self->work.sweep.see = see_patch;
    self->work.sweep.context = self;
    for (self->row = 0; self->row < self->hatch->rows; self->row++) {
        lam_stair_row found;
        if (lam_stair_measure_row(&self->work, self->hatch, self->row, &LAM_WHOLE_ROW,
                                  LAM_STAIR_ALL, &found, err) < 0)
            return -1;
        self->errors[self->row] = found.error.max;
        self->total += found.error.total;
        if (found.error.max > self->worst.error.max)
            self->worst = found;
    }
    for (int kind = 0; kind < KINDS; kind++)
        if (fill_patches(self->sketch, &self->patches[kind], PATCHES[kind].color, err) < 0 ||
            lam_sketch_name(self->sketch, PATCHES[kind].color, PATCHES[kind].name, err) < 0)
            return -1;
    return 0;
}

static int circle_worst(const survey *self, lam_error *err)
{
    enum { SIDES = 32 };
    lam_sketch *sketch = self->sketch;
    const lam_spot centre = spot_of(self, self->worst.worst);
    const double radius = fmax(1.5 * self->hatch->beads.width * sketch->camera.scale, 6);
    lam_spot ring[SIDES + 1];
    for (int i = 0; i <= SIDES; i++)
        ring[i] = (lam_spot){centre.x + radius * cos(2 * M_PI * i / SIDES),
                             centre.y + radius * sin(2 * M_PI * i / SIDES)};
    const lam_trace trace = {ring, SIDES + 1};
    sketch->canvas->methods->stroke(sketch->canvas, trace, 4 * sketch->pen, LAM_PAGE_COLOR);
    sketch->canvas->methods->stroke(sketch->canvas, trace, 2 * sketch->pen, WORST);
    return lam_sketch_name(sketch, WORST, "largest error", err);
}

/* Rows stand in the order that they have in the picture, from the bottom up. */
static void draw_bars(const survey *self, lam_frame box)
{
    const lam_hatch *hatch = self->hatch;
    const double most = self->worst.error.max, pitch = (box.max.y - box.min.y) / hatch->rows;
    const double height = pitch > 3 ? 0.8 * pitch : fmax(pitch, 1);
    for (uint32_t row = 0; most > 0 && row < hatch->rows; row++) {
        const uint32_t place = hatch->across.y >= 0 ? row : hatch->rows - 1 - row;
        const double y = box.max.y - (place + 0.5) * pitch, error = self->errors[row];
        const double right = box.min.x + (box.max.x - box.min.x) * error / most;
        lam_canvas_box(self->sketch->canvas,
                       (lam_frame){{box.min.x, y - height / 2}, {right, y + height / 2}},
                       error > most * (1 - 1e-4) ? WORST : BAR);
    }
}

static void draw_diagram(const survey *self, double degrees)
{
    lam_canvas *canvas = self->sketch->canvas;
    lam_frame box = lam_page_frame(canvas);
    box.min.x = box.max.x - 0.9 * DIAGRAM_SHARE * canvas->width;
    const double room = box.max.x - box.min.x;
    char texts[3][64];
    snprintf(texts[0], sizeof texts[0], "error per line at %s degrees",
             lam_format_rounded(round(degrees * 100) / 100, 5).text);
    snprintf(texts[1], sizeof texts[1], "total %s mm2", lam_format_rounded(self->total, 3).text);
    snprintf(texts[2], sizeof texts[2], "%s mm2",
             lam_format_rounded(self->worst.error.max, 3).text);
    const double em = fmin(lam_page_letter_size(canvas), room / lam_font_width(texts[0], 1));
    if (em > 0) {
        const lam_spot places[] = {{box.min.x, box.min.y + em},
                                   {box.min.x, box.min.y + 3 * em},
                                   {box.max.x - lam_font_width(texts[2], em), box.max.y}};
        for (size_t i = 0; i < LAM_COUNT(places); i++)
            lam_canvas_text(canvas, places[i], texts[i], em, LAM_PAGE_INK);
        lam_canvas_text(canvas, (lam_spot){box.min.x, box.max.y}, "0", em, LAM_PAGE_INK);
    }
    box.min.y += 4 * em;
    box.max.y -= 2 * em;
    draw_bars(self, box);
    const lam_spot axes[] = {
        box.min, {box.min.x, box.max.y}, box.max, {box.max.x, box.max.y + em / 2}};
    canvas->methods->stroke(canvas, (lam_trace){axes, LAM_COUNT(axes)}, self->sketch->pen,
                            LAM_PAGE_INK);
}

int lam_draw_raster(lam_sketch *sketch, const lam_plane *plane, const lam_found_fill *fill,
                    lam_error *err)
{
    survey self = {sketch, plane, &fill->hatch,
                   .errors = lam_alloc(fill->hatch.rows, sizeof(double), err)};
    const bool done = self.errors && draw_patches(&self, err) == 0 && circle_worst(&self, err) == 0;
    if (done)
        draw_diagram(&self, fill->degrees);
    for (int kind = 0; kind < KINDS; kind++)
        lam_rings_free(&self.patches[kind]);
    lam_stair_work_free(&self.work);
    free(self.errors);
    return done ? 0 : -1;
}
