/* Drawing in two dimensions, on whatever stands behind the methods. Points are in pixels from the
 * top left corner, so the first pixel's centre is (0.5, 0.5). What falls outside is dropped, and
 * no call fails at once. */
#pragma once

#include "geom/rings.h"
#include "model/material.h"

enum { LAM_DASH = 4 };

typedef struct lam_canvas lam_canvas;

typedef struct {
    /* An open line, with round ends and corners. */
    void (*stroke)(lam_canvas *self, lam_polyline line, double width, lam_color color);
    /* A broken line, whose dashes and gaps are LAM_DASH widths long. */
    void (*dashes)(lam_canvas *self, lam_point from, lam_point to, double width, lam_color color);
    /* Closed rings that do not cross. A hole runs against the ring around it. */
    void (*fill)(lam_canvas *self, const lam_polyline *rings, size_t count, lam_color color);
    /* UTF-8, from the left end of its baseline. `size` is the height of a capital. */
    void (*text)(lam_canvas *self, lam_point at, const char *text, double size, lam_color color);
} lam_canvas_class;

/* The first member of every canvas's own struct. */
struct lam_canvas {
    const lam_canvas_class *methods;
    double width, height;
};

static inline void lam_canvas_line(lam_canvas *canvas, lam_point from, lam_point to, double width,
                                   lam_color color)
{
    canvas->methods->stroke(canvas, (lam_polyline){(lam_point[]){from, to}, 2}, width, color);
}

static inline void lam_canvas_polygon(lam_canvas *canvas, lam_polyline ring, lam_color color)
{
    canvas->methods->fill(canvas, &ring, 1, color);
}

static inline void lam_canvas_box(lam_canvas *canvas, lam_rectangle box, lam_color color)
{
    const lam_point corners[] = {box.min, {box.max.x, box.min.y}, box.max, {box.min.x, box.max.y}};
    lam_canvas_polygon(canvas, (lam_polyline){corners, 4}, color);
}

static inline void lam_canvas_text(lam_canvas *canvas, lam_point at, const char *text, double size,
                                   lam_color color)
{
    canvas->methods->text(canvas, at, text, size, color);
}
