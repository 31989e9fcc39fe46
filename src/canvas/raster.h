/* A canvas that paints on an image, anti-aliased. */
#pragma once

#include "canvas/canvas.h"
#include "model/image.h"

/* The image must outlive the canvas, which the caller releases with free(). */
lam_canvas *lam_raster_canvas_new(lam_image *image, lam_error *err);
