/* Thresholds of 16 bits for dithering, evenly spread in every cut across X, Y or Z. */
#pragma once

#include "model/grid.h"

/* This many thresholds may be written past those asked for. */
enum { LAM_NOISE_PADDING = 32 };

/* Shared by all threads. Release it with free(). */
typedef struct lam_blue_noise lam_blue_noise;

lam_blue_noise *lam_blue_noise_new(uint32_t seed, lam_error *err);

/* One thread's view of the noise on a grid. A threshold depends only on the voxel's place in
 * space, so grids that are in step agree. Release it with free(). */
typedef struct lam_noise_reader lam_noise_reader;

lam_noise_reader *lam_noise_reader_new(const lam_blue_noise *noise, const lam_grid *grid,
                                       lam_error *err);

/* Gives the thresholds of `count` voxels from (x, y, z) on along X. */
void lam_noise_read(lam_noise_reader *reader, uint32_t x, uint32_t y, uint32_t z, uint32_t count,
                    uint16_t *thresholds);
