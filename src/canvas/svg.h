/* A canvas that writes SVG. */
#pragma once

#include "base/buffer.h"
#include "canvas/canvas.h"

/* Starts a document of one colour in `out`, which must outlive the canvas. The caller releases
 * that with free(). */
lam_canvas *lam_svg_new(lam_buffer *out, uint32_t width, uint32_t height, lam_color color,
                        const char *title, lam_error *err);

/* Ends the document, and tells whether all of it could be written. */
LAM_CHECKED int lam_svg_finish(lam_canvas *canvas, lam_error *err);
