/* Materials, each with a weight that an expression gives. */
#pragma once

#include "model/material.h"

typedef enum { LAM_DITHER_NOISE, LAM_DITHER_DIFFUSION, LAM_DITHER_NONE } lam_dither;
#define LAM_DITHERS "noise|diffusion|none"

typedef struct {
    lam_materials materials; /* At least one, each with a name of its own. */
    const char *weights[LAM_MAX_MATERIALS];
    lam_dither dither;
    uint32_t seed;
} lam_mixture;
