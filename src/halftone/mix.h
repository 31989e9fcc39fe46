/* Gives every voxel of a part one of several materials, in the shares that expressions set. */
#pragma once

#include "model/voxels.h"

typedef enum { LAM_DITHER_NOISE, LAM_DITHER_DIFFUSION, LAM_DITHER_NONE } lam_dither;
#define LAM_DITHERS "noise|diffusion|none"

typedef struct {
    lam_materials materials; /* At least one, each with a name of its own. */
    const char *weights[LAM_MAX_MATERIALS];
    lam_dither dither;
    uint32_t seed;
} lam_mixture;

/* Refuses an expression that cannot be a weight. */
LAM_CHECKED int lam_mix_check_weight(const char *text, lam_error *err);

/* Reads `part` to its end. The result has the mixture's materials first, then those of the part
 * that are not the model's, then those that some voxel has kept. */
lam_voxels *lam_mix(lam_voxels *part, const lam_mixture *mixture, lam_error *err);
