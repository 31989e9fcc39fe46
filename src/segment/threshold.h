/* Which grey values are solid. */
#pragma once

#include "model/header.h"

enum { LAM_GREY_VALUES = UINT16_MAX + 1 };

/* Real values from `low` to `high`, both included. Either may be LAM_UNSET, for no limit. */
typedef struct {
    double low, high;
} lam_grey_band;

/* A rank is a stored value counted from the one that stands for the least, whatever the sign of
 * the scale. This turns either into the other. */
static inline uint32_t lam_grey_rank(const lam_grey *grey, uint32_t stored)
{
    return grey->scale < 0 ? UINT16_MAX - stored : stored;
}

static inline double lam_rank_value(const lam_grey *grey, uint32_t rank)
{
    return grey->offset + grey->scale * lam_grey_rank(grey, rank);
}

/* The ranks in a band. A value that misses it only by the rounding of the scale is in. */
lam_span lam_grey_band_ranks(lam_grey_band band, const lam_grey *grey);

/* The ranks that are solid by the level. */
lam_span lam_solid_ranks(const lam_grey *grey);

/* Narrows ranks to the lowest and the highest that have voxels; to none, if none has. `counts` are
 * by stored value. */
lam_span lam_ranks_in_use(lam_span ranks, const lam_grey *grey, const uint64_t *counts);

/* The value that separates those ranks into the two classes that differ most, by Otsu's method:
 * midway between the classes' nearest values. LAM_UNSET if fewer than two are in use. */
double lam_otsu_threshold(lam_span ranks, const lam_grey *grey, const uint64_t *counts);
