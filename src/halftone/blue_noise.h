/* Thresholds for dithering, evenly spread in every cut across X, Y or Z. */
#pragma once

#include <stdint.h>

#include "base/error.h"

typedef struct lam_blue_noise lam_blue_noise;

/* Release it with free(). */
lam_blue_noise *lam_blue_noise_new(uint32_t seed, lam_error *err);

/* Gives the thresholds, all between 0 and 1, of `count` places from `first` on along X. */
void lam_blue_noise_row(const lam_blue_noise *noise, const uint32_t first[3], uint32_t count,
                        float *thresholds);
