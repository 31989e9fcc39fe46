/* Lettering made of strokes, for printable ASCII. Any other character is drawn as a box.
 * A size is the height of a capital. */
#pragma once

#include "canvas/canvas.h"

double lam_font_width(const char *text, double size);

/* The `text` method for a canvas that has no fonts. */
void lam_font_draw(lam_canvas *canvas, lam_point at, const char *text, double size,
                   lam_color color);
