/* A canvas that paints on a picture, anti-aliased. */
#pragma once

#include "canvas/canvas.h"
#include "model/image.h"

/* The picture must outlive the canvas, which the caller releases with free(). */
lam_canvas *lam_raster_new(lam_image *picture, lam_error *err);
