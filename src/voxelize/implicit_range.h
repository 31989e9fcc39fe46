/* How an expression's values are stored in 16 bits. */
#pragma once

#include "model/header.h"
#include "voxelize/implicit_stats.h"

/* A step is a power of two and 0 is a whole number of steps, so the header's scale and offset give
 * every sign back without rounding. */
typedef struct {
    double per_unit; /* Steps in a value of 1. */
    int32_t zero;    /* The stored value that stands for 0; neither the first nor the last. */
    int32_t plateau; /* Steps above that at which a value of exactly 0 is stored. */
} lam_implicit_range;

/* Covers all the values if that leaves the surface in place, else those of the solid, and else as
 * many of those as it can. */
lam_implicit_range lam_implicit_range_for(const lam_implicit_stats *stats);

/* Stores the negative of `value`, so that the solid is at or above the level. */
static inline uint32_t lam_implicit_store(const lam_implicit_range *range, double value)
{
    const double place = range->zero + 0.5 - value * range->per_unit;
    const double raised = place > 0 ? place : 0; /* Also what is not a number. */
    const int32_t stored = (int32_t)(raised < UINT16_MAX ? raised : UINT16_MAX);
    if (stored != range->zero)
        return (uint32_t)stored;
    return (uint32_t)(stored + (value < 0 ? 1 : value > 0 ? -1 : range->plateau));
}

static inline lam_grey lam_implicit_grey(const lam_implicit_range *range)
{
    return (lam_grey){.scale = 1 / range->per_unit, .offset = -range->zero / range->per_unit};
}
