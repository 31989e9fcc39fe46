/* From fractions or weights to a choice for each voxel: the number of a material, from 1, or 0
 * where no weight is above 0. Every function is a few plain loops over up to a batch of voxels. */
#pragma once

#include "formula/sampler.h"
#include "model/material.h"

/* Fractions on a strip, which change linearly between its ends. Those at each end add up to 1. */
typedef struct {
    uint32_t count;
    struct {
        uint8_t choice;
        double first, last;
    } at[LAM_MAX_MATERIALS];
} lam_ramps;

/* `noise` may be read to the end of a batch. */
void lam_dither_ramps(const lam_ramps *ramps, const uint16_t *noise, uint32_t count,
                      uint8_t *choices);

/* Weights by voxel, of which the negative count as 0. */
typedef struct {
    size_t count; /* Of voxels. */
    uint32_t material_count;
    const double *of[LAM_MAX_MATERIALS];
    /* Set by lam_weight_batch_sum(). */
    double sums[LAM_MAX_MATERIALS][LAM_SAMPLER_BATCH]; /* Up to each material. */
    const double *totals;
    bool is_pure; /* No voxel has two weights above 0, so any noise gives the same. */
} lam_weight_batch;

/* Returns the first material that makes a total infinite or NaN, or the count. */
uint32_t lam_weight_batch_sum(lam_weight_batch *batch);

void lam_dither_weights(const lam_weight_batch *batch, const uint16_t *noise, uint8_t *choices);
void lam_choose_heaviest(const lam_weight_batch *batch, uint8_t *choices);

/* What each material is owed around the voxels of a layer, for error diffusion. */
typedef struct {
    size_t width, size;
    float *errors; /* By row, voxel and material, with a margin. */
} lam_diffusion;

/* Release it with free(diffusion.errors). */
LAM_CHECKED int lam_diffusion_init(lam_diffusion *diffusion, const lam_grid *grid,
                                   uint32_t material_count, lam_error *err);
void lam_diffusion_clear(lam_diffusion *diffusion);

/* The strips hold the batch's voxels, and come in the order of the layer. */
void lam_diffuse(lam_diffusion *diffusion, const lam_weight_batch *batch,
                 const lam_voxel_strip *strips, const uint16_t *noise, uint8_t *choices);
