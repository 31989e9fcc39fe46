/* An expression in x, y and z, worked out at the centres of a grid's voxels.
 *
 * A bracket or a call that follows one coordinate, such as sin(2*x), is worked out once for each
 * place along that axis and then looked up. So a gyroid costs no trigonometry per voxel. */
#pragma once

#include <stddef.h>

#include "model/grid.h"

enum { LAM_SAMPLER_BATCH = 8192 };

typedef struct {
    uint32_t at[3];
} lam_voxel_index;

/* Make them one at a time, and use each from one thread at a time. */
typedef struct lam_sampler lam_sampler;

lam_sampler *lam_sampler_new(const char *expression, const lam_grid *grid, lam_error *err);

/* The values at any voxels. */
LAM_CHECKED int lam_sampler_at(lam_sampler *sampler, const lam_voxel_index *sites, size_t count,
                               double *values, lam_error *err);

/* Lends the values of whole rows of layer z, from row y on: as many as suit it, and at least one.
 * Returns how many, or -1. The values last until the next call. */
LAM_CHECKED int lam_sampler_rows(lam_sampler *sampler, uint32_t y, uint32_t z,
                                 const double **values, lam_error *err);

void lam_sampler_free(lam_sampler *sampler); /* Accepts NULL. */
