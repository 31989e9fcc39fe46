/* Measures every row of the fill (toolpath/stair_error.h), and collects the patches that the
 * sweep reports as polygons in pixels. */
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

static const double DIAGRAM_FRACTION = 0.27; /* Of the image's width. */
enum { MAX_STEPS = 24 };                     /* Along one arc. */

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
} error_plot;

void lam_reserve_raster_diagram(lam_sketch *sketch)
{
    sketch->aside = DIAGRAM_FRACTION;
}

static lam_point project_point(const error_plot *self, lam_point point)
{
    return lam_camera_project(&self->sketch->camera, lam_plane_point(self->plane, point));
}

/* Follows a curve from one y to another, in steps that are even along a bead's round end. */
static int follow(const error_plot *self, lam_rings *rings, lam_stair_curve curve, double from,
                  double to, lam_error *err)
{
    const double radius = self->hatch->beads.width / 2;
    const double start = asin(fmin(from / radius, 1)), turn = asin(fmin(to / radius, 1)) - start;
    const double wanted = fabs(curve.arc * turn) * sqrt(radius * self->sketch->camera.scale);
    const int steps = 1 + (int)fmin(wanted, MAX_STEPS);
    for (int i = 0; i <= steps; i++) {
        double y = i == 0 ? from : to;
        if (i > 0 && i < steps)
            y = radius * sin(start + turn * i / steps);
        const lam_point point = {lam_stair_x(curve, y, lam_stair_arc(radius, y)),
                                 y * self->work.side};
        const lam_point pixel = project_point(self, lam_hatch_point(self->hatch, self->row, point));
        if (LAM_PUSH(&rings->points, pixel, err) < 0)
            return -1;
    }
    return 0;
}

/* All rings run the same way, so that neighbours join without a seam. */
static int see_patch(void *context, const lam_stair_patch *patch, lam_error *err)
{
    error_plot *self = context;
    lam_rings *rings = &self->patches[patch->missing ? MISSING : EXCESS];
    const double from = self->work.side > 0 ? patch->low : patch->high;
    const double to = self->work.side > 0 ? patch->high : patch->low;
    if (follow(self, rings, patch->right, from, to, err) < 0)
        return -1;
    if (follow(self, rings, patch->left, to, from, err) < 0)
        return -1;
    return lam_rings_close(rings, err);
}

static int fill_patches(lam_sketch *sketch, lam_rings *rings, lam_color color, lam_error *err)
{
    if (LAM_RESERVE(&sketch->polylines, rings->ends.count, err) < 0)
        return -1;
    for (size_t i = 0; i < rings->ends.count; i++)
        sketch->polylines.at[i] = lam_ring(rings, i);
    if (rings->ends.count > 0)
        sketch->canvas->methods->fill(sketch->canvas, sketch->polylines.at, rings->ends.count,
                                      color);
    return 0;
}

static int draw_patches(error_plot *self, lam_error *err)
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

static int circle_worst(const error_plot *self, lam_error *err)
{
    enum { SIDES = 32 };
    lam_sketch *sketch = self->sketch;
    const lam_point centre = project_point(self, self->worst.worst);
    const double radius = fmax(1.5 * self->hatch->beads.width * sketch->camera.scale, 6);
    lam_point ring[SIDES + 1];
    for (int i = 0; i <= SIDES; i++)
        ring[i] = (lam_point){centre.x + radius * cos(2 * M_PI * i / SIDES),
                              centre.y + radius * sin(2 * M_PI * i / SIDES)};
    const lam_polyline trace = {ring, SIDES + 1};
    sketch->canvas->methods->stroke(sketch->canvas, trace, 4 * sketch->pen, LAM_BACKGROUND_COLOR);
    sketch->canvas->methods->stroke(sketch->canvas, trace, 2 * sketch->pen, WORST);
    return lam_sketch_name(sketch, WORST, "largest error", err);
}

/* Rows stand in the order that they have in the image, from the bottom up. */
static void draw_bars(const error_plot *self, lam_rectangle box)
{
    const lam_hatch *hatch = self->hatch;
    const double max_error = self->worst.error.max, pitch = (box.max.y - box.min.y) / hatch->rows;
    const double height = pitch > 3 ? 0.8 * pitch : fmax(pitch, 1);
    for (uint32_t row = 0; max_error > 0 && row < hatch->rows; row++) {
        const uint32_t place = hatch->across.y >= 0 ? row : hatch->rows - 1 - row;
        const double y = box.max.y - (place + 0.5) * pitch, error = self->errors[row];
        const double right = box.min.x + (box.max.x - box.min.x) * error / max_error;
        lam_canvas_box(self->sketch->canvas,
                       (lam_rectangle){{box.min.x, y - height / 2}, {right, y + height / 2}},
                       error > max_error * (1 - 1e-4) ? WORST : BAR);
    }
}

static void draw_diagram(const error_plot *self, double degrees)
{
    lam_canvas *canvas = self->sketch->canvas;
    lam_rectangle box = lam_frame_interior(canvas);
    box.min.x = box.max.x - 0.9 * DIAGRAM_FRACTION * canvas->width;
    const double room = box.max.x - box.min.x;
    char texts[3][64];
    snprintf(texts[0], sizeof texts[0], "error per line at %s degrees",
             lam_format_rounded(round(degrees * 100) / 100, 5).text);
    snprintf(texts[1], sizeof texts[1], "total %s mm2", lam_format_rounded(self->total, 3).text);
    snprintf(texts[2], sizeof texts[2], "%s mm2",
             lam_format_rounded(self->worst.error.max, 3).text);
    const double em = fmin(lam_frame_letter_size(canvas), room / lam_font_width(texts[0], 1));
    if (em > 0) {
        const lam_point places[] = {{box.min.x, box.min.y + em},
                                    {box.min.x, box.min.y + 3 * em},
                                    {box.max.x - lam_font_width(texts[2], em), box.max.y}};
        for (size_t i = 0; i < LAM_COUNT(places); i++)
            lam_canvas_text(canvas, places[i], texts[i], em, LAM_TEXT_COLOR);
        lam_canvas_text(canvas, (lam_point){box.min.x, box.max.y}, "0", em, LAM_TEXT_COLOR);
    }
    box.min.y += 4 * em;
    box.max.y -= 2 * em;
    draw_bars(self, box);
    const lam_point axes[] = {
        box.min, {box.min.x, box.max.y}, box.max, {box.max.x, box.max.y + em / 2}};
    canvas->methods->stroke(canvas, (lam_polyline){axes, LAM_COUNT(axes)}, self->sketch->pen,
                            LAM_TEXT_COLOR);
}

int lam_draw_raster(lam_sketch *sketch, const lam_plane *plane, const lam_found_fill *fill,
                    lam_error *err)
{
    error_plot self = {.sketch = sketch,
                       .plane = plane,
                       .hatch = &fill->hatch,
                       .errors = lam_alloc(fill->hatch.rows, sizeof(double), err)};
    if (!self.errors)
        return -1;
    int result = draw_patches(&self, err);
    if (result == 0)
        result = circle_worst(&self, err);
    if (result == 0)
        draw_diagram(&self, fill->degrees);
    for (int kind = 0; kind < KINDS; kind++)
        lam_rings_free(&self.patches[kind]);
    lam_stair_work_free(&self.work);
    free(self.errors);
    return result;
}
