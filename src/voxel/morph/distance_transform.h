/* How deep each voxel of a mask lies: the exact distance from its centre to the nearest point of a
 * clear voxel, or of the grid's outside. Layers are measured in any order, on any thread. */
#pragma once

#include "geom/vec.h"
#include "voxel/volume.h"

/* Holds four bytes for each column of the grid, and four for each level face of the mask. */
typedef struct lam_depths lam_depths;

lam_depths *lam_depths_new(const lam_volume *mask, lam_vec pitch, lam_error *err);
void lam_depths_free(lam_depths *depths); /* Accepts NULL. */

/* The part of a row from its first set voxel to its last, widened to whole blocks. */
typedef struct {
    uint32_t first, end;
    size_t start; /* In `squares`. */
} lam_depth_row;

typedef struct {
    double place, height;
} lam_parabola;

/* One thread's measured layer. All zero is a fresh one. */
typedef struct {
    LAM_ARRAY(lam_depth_row) rows;
    LAM_ARRAY(float) squares;
    LAM_ARRAY(float) upright; /* The same, but within the plane of X and Z. */
    LAM_ARRAY(lam_parabola) hull;
    LAM_ARRAY(const float *) blocks; /* Of `upright`, by row, at one place along X. */
    LAM_ARRAY(float) across, along;  /* The squared distance so many steps away, in Y and X. */
    LAM_ARRAY(float) padded;         /* A run, with zeros at both ends. */
    lam_layer_buffer page;
} lam_depth_layer;

LAM_CHECKED int lam_depths_measure(const lam_depths *depths, uint32_t z, lam_depth_layer *layer,
                                   lam_error *err);

/* The squared depths, in mm2, from a set voxel on along X. */
static inline float *lam_depth_squares(const lam_depth_layer *layer, uint32_t x, uint32_t y)
{
    return layer->squares.at + layer->rows.at[y].start + (x - layer->rows.at[y].first);
}

void lam_depth_layer_free(lam_depth_layer *layer);
