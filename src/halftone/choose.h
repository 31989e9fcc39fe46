/* The choice of a material for each voxel of a layer: weights, then dithering. */
#pragma once

#include "halftone/blue_noise.h"
#include "halftone/mix.h"
#include "voxel/morph/distance_transform.h"

/* The variables of a weight. The first three are the axes. */
enum { LAM_MIX_GREY = 3, LAM_MIX_DEPTH, LAM_MIX_VARIABLE_COUNT };
#define LAM_MIX_VARIABLES "xyzvd"

/* Sets bit i of *uses if variable i stands in the expression. */
LAM_CHECKED int lam_mix_note_uses(const char *text, unsigned *uses, lam_error *err);

/* What all threads share. */
typedef struct {
    const lam_mixture *mixture;
    const lam_header *header; /* Of the part. */
    const bool *mixed;        /* Whether the voxels of each value are the model's. */
    unsigned uses;
    const lam_depths *depths;    /* If depth is used. */
    const lam_blue_noise *noise; /* Unless there is no dithering. */
} lam_mix_job;

/* One for each thread. Make them one at a time. */
typedef struct lam_chooser lam_chooser;

lam_chooser *lam_chooser_new(const lam_mix_job *job, lam_error *err);

/* Gives a byte for each of the model's voxels, in their order: the number of its material in the
 * mixture, or 0 where no weight is above 0. Diffused error stays within the visit's batch. */
LAM_CHECKED int lam_chooser_run(lam_chooser *chooser, const lam_visit *visit, lam_buffer *choices,
                                lam_error *err);

void lam_chooser_free(lam_chooser *chooser); /* Accepts NULL. */
