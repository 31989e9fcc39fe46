#include "view/frame.h"

#include <stdio.h>

#include "base/number.h"
#include "canvas/font.h"
#include "model/image.h"

enum { LEGEND_ROWS = 2, LONGEST_NAME = 32, SWATCH_STEPS = 8 };

static const lam_color FAINT_TEXT = {0xa6, 0xb0, 0xbe};

double lam_frame_letter_size(const lam_canvas *canvas)
{
    if (canvas->width < 240 || canvas->height < 180)
        return 0;
    const double side = fmin(canvas->width * 0.75, canvas->height);
    return round(fmax(6 + side / 128, side / 70));
}

/* The greatest of 1, 2 and 5 times a power of ten that is at most `length`. */
static double round_length(double length)
{
    const double power = pow(10, floor(log10(length)));
    if (length >= 5 * power)
        return 5 * power;
    return length >= 2 * power ? 2 * power : power;
}

lam_rectangle lam_frame_interior(const lam_canvas *canvas)
{
    const double em = lam_frame_letter_size(canvas), side = fmax(2 * em, 3);
    return (lam_rectangle){{side, fmax(5 * em, 3)},
                           {canvas->width - side, canvas->height - fmax(7 * em, 3)}};
}

/* Cuts a name until it is at most `room` capitals' heights wide. */
static void shorten(char to[LAM_NAME_SIZE], const char *name, double room)
{
    lam_copy_name(to, LAM_NAME_SIZE, name);
    for (size_t size = LAM_NAME_SIZE - 4; size > 1 && lam_font_width(to, 1) > room; size--) {
        char stem[LAM_NAME_SIZE - 4];
        lam_copy_name(stem, size, name);
        snprintf(to, LAM_NAME_SIZE, "%s...", stem);
    }
}

static void draw_swatch(lam_canvas *canvas, lam_rectangle box, const lam_legend_entry *entry)
{
    lam_canvas_box(canvas,
                   (lam_rectangle){{box.min.x - 1, box.min.y - 1}, {box.max.x + 1, box.max.y + 1}},
                   FAINT_TEXT);
    const double step = (box.max.x - box.min.x) / SWATCH_STEPS;
    for (int i = 0; i < (lam_color_equal(entry->from, entry->to) ? 1 : SWATCH_STEPS); i++) {
        lam_canvas_box(canvas, box,
                       lam_color_lerp(entry->from, entry->to, i / (SWATCH_STEPS - 1.0)));
        box.min.x += step;
    }
}

void lam_frame_legend(lam_canvas *canvas, const lam_legend_entry *entries, size_t count)
{
    const double em = lam_frame_letter_size(canvas), left = 2 * em, right = canvas->width - 2 * em;
    lam_point at = {left, 2 * em};
    for (size_t i = 0, row = 1; em > 0 && i < count; i++) {
        char name[LAM_NAME_SIZE];
        shorten(name, entries[i].name, fmin(LONGEST_NAME, (right - left) / em - 11));
        const double width = round(2.2 * em + lam_font_width(name, em));
        if (at.x + width > right - (row == LEGEND_ROWS && i + 1 < count ? 8 * em : 0)) {
            if (row++ == LEGEND_ROWS) {
                snprintf(name, sizeof name, "%zu more", count - i);
                lam_canvas_text(canvas, (lam_point){at.x, at.y - 0.5}, name, em, FAINT_TEXT);
                return;
            }
            at = (lam_point){left, at.y + 2 * em};
        }
        const lam_rectangle swatch = {{at.x, at.y - em}, {at.x + round(1.5 * em), at.y}};
        draw_swatch(canvas, swatch, &entries[i]);
        lam_canvas_text(canvas, (lam_point){at.x + 2.2 * em, at.y - 0.5}, name, em, LAM_TEXT_COLOR);
        at.x += width + 2 * em;
    }
}

void lam_frame_axes(lam_canvas *canvas, const lam_camera *camera)
{
    static const lam_color colors[] = {{0xff, 0x7b, 0x72}, {0x7e, 0xd9, 0x87}, {0x79, 0xb8, 0xff}};
    const double em = lam_frame_letter_size(canvas);
    const lam_point origin = {4.5 * em, canvas->height - 3.4 * em};
    for (int axis = 0; em > 0 && axis < 3; axis++) {
        const lam_point way = {camera->turn.row[0].at[axis], camera->turn.row[1].at[axis]};
        const double length = hypot(way.x, way.y);
        if (length < 0.05)
            continue;
        const lam_point tip = {origin.x + way.x * 2 * em, origin.y + way.y * 2 * em};
        lam_canvas_line(canvas, origin, tip, em / 6, colors[axis]);
        const lam_point label = {tip.x + (way.x / length * 0.9 - 0.3) * em,
                                 tip.y + (way.y / length * 0.9 + 0.4) * em};
        lam_canvas_text(canvas, label, lam_choice_name("X|Y|Z", axis).text, 0.85 * em,
                        colors[axis]);
    }
}

void lam_frame_caption(lam_canvas *canvas, const char *text)
{
    const double em = lam_frame_letter_size(canvas), room = canvas->width - 11 * em;
    const double size = fmin(em, room / lam_font_width(text, 1));
    const lam_point at = {canvas->width - 2 * em - lam_font_width(text, size),
                          canvas->height - round(1.5 * em) - 0.5};
    if (em > 0)
        lam_canvas_text(canvas, at, text, size, FAINT_TEXT);
}

void lam_frame_scale_bar(lam_canvas *canvas, double pixels_per_mm)
{
    const double em = lam_frame_letter_size(canvas);
    if (em == 0)
        return;
    const double mm = round_length(canvas->width / 4 / pixels_per_mm);
    const double right = canvas->width - 2 * em, left = right - mm * pixels_per_mm;
    const double base = canvas->height - 4 * em;
    lam_canvas_box(canvas,
                   (lam_rectangle){{left, base - round(0.7 * em)}, {right, base - round(0.3 * em)}},
                   LAM_TEXT_COLOR);
    char text[48];
    snprintf(text, sizeof text, "%s mm", lam_format_rounded(mm, 1).text);
    lam_canvas_text(canvas, (lam_point){left - em - lam_font_width(text, em), base - 0.5}, text, em,
                    LAM_TEXT_COLOR);
}

lam_box lam_ground_box(lam_box part)
{
    const double rim = 0.04 * lam_max_component(lam_box_size(part));
    return (lam_box){lam_sub(part.min, lam_xyz(rim, rim, 0)),
                     lam_add(part.max, lam_xyz(rim, rim, 0))};
}

void lam_frame_ground(lam_canvas *canvas, const lam_camera *camera, lam_box ground)
{
    const lam_vec low = ground.min, high = lam_xyz(ground.max.x, ground.max.y, low.z);
    const lam_point corners[] = {lam_camera_project(camera, low),
                                 lam_camera_project(camera, lam_xyz(high.x, low.y, low.z)),
                                 lam_camera_project(camera, high),
                                 lam_camera_project(camera, lam_xyz(low.x, high.y, low.z))};
    lam_canvas_polygon(canvas, (lam_polyline){corners, 4}, (lam_color){0x43, 0x4d, 0x5c});

    const double step = round_length(canvas->width / 4 / camera->scale) / 5;
    for (int axis = 0; axis < 2; axis++) {
        const double first = ceil(low.at[axis] / step);
        const int lines = (int)fmin(floor(high.at[axis] / step) - first + 1, 200);
        for (int i = 0; i < lines; i++) {
            lam_vec from = low, to = high;
            from.at[axis] = to.at[axis] = (first + i) * step;
            lam_canvas_line(
                canvas, lam_camera_project(camera, from), lam_camera_project(camera, to),
                fmax(1, lam_frame_letter_size(canvas) / 13), (lam_color){0x55, 0x61, 0x72});
        }
    }
}
