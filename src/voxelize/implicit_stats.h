/* A quick look at an expression over a grid: how far its values reach, and what they are on either
 * side of the surface. */
#pragma once

#include "base/memory.h"
#include "formula/sampler.h"

/* The values at two neighbouring voxels. Both are finite, and inner <= 0 < outer. */
typedef struct {
    double inner, outer;
} lam_straddle;

/* All zero is one that is yet to be made. The caller frees `straddles.at`. */
typedef struct {
    double min, max; /* Of the finite values seen, and 0. */
    LAM_ARRAY(lam_straddle) straddles;
} lam_implicit_stats;

LAM_CHECKED int lam_implicit_stats_find(lam_implicit_stats *stats, lam_sampler *sampler,
                                        lam_node_id result, const lam_grid *grid, lam_error *err);
