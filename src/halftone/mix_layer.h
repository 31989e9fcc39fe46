/* Mixes one layer, a band of rows at a time, so that what is kept for each voxel stays in the
 * processor's cache. */
#pragma once

#include "halftone/choose.h"
#include "voxel/interpolate.h"
#include "voxel/morph/distance_field.h"

/* What all threads share. */
typedef struct {
    const lam_mixture *mixture;
    lam_weights weights;
    lam_blue_noise *noise;            /* Unless there is no dithering. */
    const lam_distance_field *depths; /* If a weight uses depth. */
    uint32_t depth_stride;            /* See halftone/depths.h. */

    /* Grey voxels come as they are, with `solid`; or as a mask, with their values in `grey`. */
    const bool *solid;
    const lam_interpolation_grid *grey;

    /* By the part's material; a grey solid is material 1. */
    bool mixed[LAM_MAX_MATERIALS + 1];
    uint8_t numbers[LAM_MAX_MATERIALS + 1]; /* In the result, for voxels that keep it. */
    bool may_keep;                          /* There may be voxels with no weight above 0. */
    bool packs;
} lam_mix_job;

/* One for each thread. */
typedef struct lam_layer_mixer lam_layer_mixer;

lam_layer_mixer *lam_layer_mixer_new(const lam_mix_job *job, lam_error *err);

/* `part` has no packed voxels. See lam_chooser_start_layer() for `follows`. */
LAM_CHECKED int lam_layer_mixer_run(lam_layer_mixer *mixer, const lam_layer *part, uint32_t z,
                                    bool follows, lam_layer *out, lam_error *err);

/* Whether some voxel so far had no weight above 0, and kept this material of the part. */
bool lam_layer_mixer_kept(const lam_layer_mixer *mixer, uint32_t material);

void lam_layer_mixer_free(lam_layer_mixer *mixer); /* Accepts NULL. */
