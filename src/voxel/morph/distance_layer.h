/* The distances of one layer, kept only for blocks of voxels with some voxel that is measured. */
#pragma once

#include "base/memory.h"

/* Voxels side by side along X, from a multiple of this on. */
enum { LAM_BLOCK = 32 };

/* Steps from a voxel to its nearest. They mean nothing at the band's distance. */
typedef struct {
    int32_t x, y, z;
} lam_voxel_offset;

/* Blocks `first` to `end` - 1 of a row. */
typedef struct {
    uint32_t first, end;
    size_t slot; /* Of the first. */
} lam_block_run;

/* All zero is one with no room yet. */
typedef struct {
    LAM_ARRAY(lam_block_run) runs;
    LAM_ARRAY(size_t) rows; /* Where each row starts in `runs`, and last where they end. */
    /* By slot and place in the block, with a block of zeros after the last. */
    LAM_ARRAY(float) squares; /* In mm2; 0 on the side that is not measured. */
    LAM_ARRAY(lam_voxel_offset) nearest;
} lam_distance_layer;

/* The squares of any `count` voxels of a row, after which a block more may be read. They are lent,
 * or else put together in `room`. */
const float *lam_distance_squares(const lam_distance_layer *layer, uint32_t x, uint32_t y,
                                  uint32_t count, float *room);

/* Lends the offsets from a measured voxel on, to the end of its run. */
const lam_voxel_offset *lam_distance_nearest(const lam_distance_layer *layer, uint32_t x,
                                             uint32_t y);

void lam_distance_layer_free(lam_distance_layer *layer);
