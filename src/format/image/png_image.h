/* A rendered image, as an RGB PNG. */
#pragma once

#include "base/output.h"
#include "model/image.h"

LAM_CHECKED int lam_png_write_image(lam_output *out, const lam_image *image, lam_error *err);
