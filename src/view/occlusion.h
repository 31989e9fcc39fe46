/* Ambient occlusion, from the solid buffer of a framebuffer. */
#pragma once

#include "view/framebuffer.h"

/* How much of the sky is hidden from each pixel, from 0 to 1; below 0 where there is no surface.
 * The caller frees it. */
float *lam_occlusion_new(const lam_framebuffer *framebuffer, lam_error *err);

/* The same at a pixel, without the noise. */
double lam_occlusion_at(const lam_framebuffer *framebuffer, const float *occlusion, int x, int y);
