/* An equirectangular map. Values are interpolated bilinearly from the grid of directions, once
 * for each pixel. */
#include "view/draw_map.h"

#include <stdio.h>

#include "base/memory.h"
#include "base/number.h"
#include "canvas/font.h"
#include "canvas/raster.h"
#include "view/frame.h"

enum { WIDTH = 1200, HEIGHT = 720, LEFT = 70, TOP = 64, SCALE = 3, TEXT_SIZE = 12 };
enum {
    MAP_WIDTH = 360 * SCALE,
    MAP_HEIGHT = 180 * SCALE,
    KEY_TOP = TOP + MAP_HEIGHT + 56,
    KEY_WIDTH = 360
};

static const lam_color TEXT = {0xf0, 0xf0, 0xf0}, DARK = {0x14, 0x17, 0x1c},
                       CHOICE = {0xff, 0x45, 0x45};

/* From the best, which is light, to the worst. */
static lam_color ramp_color(double fraction)
{
    static const lam_color ramp[] = {{0xfb, 0xf0, 0x7a},
                                     {0x6c, 0xcb, 0x78},
                                     {0x22, 0x93, 0x98},
                                     {0x36, 0x55, 0x96},
                                     {0x3a, 0x1a, 0x5c}};
    const size_t steps = LAM_COUNT(ramp) - 1;
    const double place = fmin(fmax(fraction, 0), 0.999999) * (double)steps;
    return lam_color_lerp(ramp[(size_t)place], ramp[(size_t)place + 1], place - floor(place));
}

static lam_color hatched(lam_color color, uint32_t x, uint32_t y)
{
    return lam_color_lerp(color, DARK, (x + y) % 8 < 2 ? 0.85 : 0.55);
}

static double bilinear(const double values[LAM_MAP_ROWS][LAM_MAP_COLUMNS], double column,
                       double row)
{
    const size_t x = (size_t)column, y = (size_t)row, east = (x + 1) % LAM_MAP_COLUMNS;
    const double u = column - floor(column), v = row - floor(row);
    return (1 - v) * ((1 - u) * values[y][x] + u * values[y][east]) +
           v * ((1 - u) * values[y + 1][x] + u * values[y + 1][east]);
}

static void paint_values(lam_image *image, const lam_map_drawing *drawing, double best,
                         double worst)
{
    for (uint32_t y = 0; y < MAP_HEIGHT; y++) {
        for (uint32_t x = 0; x < MAP_WIDTH; x++) {
            const double column = (x + 0.5) / (SCALE * LAM_MAP_STEP),
                         row = (y + 0.5) / (SCALE * LAM_MAP_STEP);
            const double value = bilinear(drawing->map->value, column, row);
            const lam_color color = ramp_color(best == worst ? 0 : (value - best) / (worst - best));
            const bool allowed = bilinear(drawing->map->overflow, column, row) == 0 &&
                                 drawing->allows(drawing->context, lam_map_direction(column, row));
            *lam_image_at(image, LEFT + x, TOP + y) = allowed ? color : hatched(color, x, y);
        }
    }
    for (uint32_t y = 0; y < 16; y++) {
        for (uint32_t x = 0; x < KEY_WIDTH; x++)
            *lam_image_at(image, LEFT + x, KEY_TOP + y) = ramp_color((double)x / KEY_WIDTH);
        for (uint32_t x = 0; x < 28; x++)
            *lam_image_at(image, LEFT + KEY_WIDTH + 60 + x, KEY_TOP + y) =
                hatched(ramp_color(0.25), x, y);
    }
}

/* `fraction` of the text's width lies to the left of x. */
static void label(lam_canvas *canvas, double x, double y, double fraction, const char *text)
{
    lam_canvas_text(canvas, (lam_point){x - fraction * lam_font_width(text, TEXT_SIZE), y}, text,
                    TEXT_SIZE, TEXT);
}

static void draw_frame(lam_canvas *canvas)
{
    static const char *const around[] = {"-X", "-Y", "+X", "+Y", "-X"}, *const down[] = {"+Z", "45",
                                                                                         "0", "-45",
                                                                                         "-Z"};
    const lam_color line = lam_color_lerp(LAM_BACKGROUND_COLOR, TEXT, 0.35);
    for (int i = 0; i < 5; i++) {
        const double x = LEFT + i * MAP_WIDTH / 4.0, y = TOP + i * MAP_HEIGHT / 4.0;
        lam_canvas_line(canvas, (lam_point){x, TOP}, (lam_point){x, TOP + MAP_HEIGHT + 5}, 0.7,
                        line);
        lam_canvas_line(canvas, (lam_point){LEFT - 5, y}, (lam_point){LEFT + MAP_WIDTH, y}, 0.7,
                        line);
        label(canvas, x, TOP + MAP_HEIGHT + 24, 0.5, around[i]);
        label(canvas, LEFT - 12, y + TEXT_SIZE / 2.0, 1, down[i]);
    }
}

static void draw_dot(lam_canvas *canvas, lam_point at, bool chosen)
{
    const double size = chosen ? 14 : 9;
    lam_canvas_line(canvas, at, at, size + 4, chosen ? TEXT : DARK);
    lam_canvas_line(canvas, at, at, size, chosen ? CHOICE : TEXT);
}

static void draw_key(lam_canvas *canvas, double best, double worst)
{
    char text[64];
    snprintf(text, sizeof text, "best: %s", lam_format_rounded(best, 3).text);
    label(canvas, LEFT, KEY_TOP + 38, 0, text);
    snprintf(text, sizeof text, "worst: %s", lam_format_rounded(worst, 3).text);
    label(canvas, LEFT + KEY_WIDTH, KEY_TOP + 38, 1, text);
    label(canvas, LEFT + KEY_WIDTH + 98, KEY_TOP + 14, 0, "not feasible");
    for (int i = 0; i < 2; i++) {
        const double x = LEFT + KEY_WIDTH + 270 + 150 * i;
        draw_dot(canvas, (lam_point){x, KEY_TOP + 8}, i == 0);
        label(canvas, x + 18, KEY_TOP + 14, 0, i ? "runner-up" : "choice");
    }
}

int lam_draw_map(lam_image *image, const lam_map_drawing *drawing, lam_error *err)
{
    if (lam_image_start(image, WIDTH, HEIGHT, LAM_BACKGROUND_COLOR, err) < 0)
        return -1;
    lam_canvas *canvas = lam_raster_canvas_new(image, err);
    if (!canvas)
        return -1;
    double ends[2] = {HUGE_VAL, -HUGE_VAL};
    for (size_t i = 0; i < (size_t)LAM_MAP_ROWS * LAM_MAP_COLUMNS; i++) {
        const double value = drawing->map->value[i / LAM_MAP_COLUMNS][i % LAM_MAP_COLUMNS];
        ends[0] = fmin(ends[0], value);
        ends[1] = fmax(ends[1], value);
    }
    const double best = ends[drawing->map->larger_is_better],
                 worst = ends[!drawing->map->larger_is_better];
    paint_values(image, drawing, best, worst);
    draw_frame(canvas);
    draw_key(canvas, best, worst);
    lam_canvas_text(canvas, (lam_point){LEFT, TOP - 26}, drawing->title, 15, TEXT);
    for (size_t i = drawing->choice_count; i-- > 0;) {
        const lam_vec up = drawing->choices[i];
        const double longitude = lam_degrees(atan2(up.y + 0.0, up.x + 0.0)),
                     down = lam_degrees(atan2(hypot(up.x, up.y), up.z));
        draw_dot(canvas, (lam_point){LEFT + SCALE * (longitude + 180), TOP + SCALE * down}, i == 0);
    }
    free(canvas);
    return 0;
}
