/* The choice of a material for each voxel of some strips: weights, then dithering.
 *
 * Weights are evaluated at the ends of a long strip, with a bound on how far they stray from the
 * straight line between. Where that is small, each voxel costs only a comparison with the noise.
 * Elsewhere the strip is cut shorter, and at last evaluated voxel by voxel. So edges are exact, and
 * a fraction is off by at most 1/256, and at most 1/64 of itself. */
#pragma once

#include "halftone/blue_noise.h"
#include "halftone/dither.h"
#include "halftone/weights.h"

/* One for each thread. */
typedef struct lam_chooser lam_chooser;

/* All three must outlive it. `noise` is NULL if there is no dithering. */
lam_chooser *lam_chooser_new(const lam_mixture *mixture, const lam_weights *weights,
                             const lam_blue_noise *noise, lam_error *err);

/* Error is diffused into a layer only if it `follows` the last one. */
void lam_chooser_start_layer(lam_chooser *chooser, uint32_t z, bool follows);

/* Gives each voxel its choice, at the place that it has in the inputs. The strips come in the
 * order of the layer, and may be of any length. */
LAM_CHECKED int lam_chooser_run(lam_chooser *chooser, const lam_voxel_strip *strips, size_t count,
                                const lam_sampler_inputs *inputs, uint8_t *choices, lam_error *err);

void lam_chooser_free(lam_chooser *chooser); /* Accepts NULL. */
