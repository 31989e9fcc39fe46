/* A formula on the voxels of a grid, in batches.
 *
 * A subexpression that follows only x and z, or only y and z, is tabulated once for each layer. So
 * a gyroid costs no trigonometry for each voxel, and only operations that join x with y, or with a
 * grey value or a depth, cost more than the layer's width and height. */
#pragma once

#include "formula/chord.h"
#include "model/grid.h"

/* The voxels in a batch; half as many strips have their ends in one. */
enum { LAM_SAMPLER_BATCH = 256, LAM_SAMPLER_CHORDS = LAM_SAMPLER_BATCH / 2 };

/* Voxels side by side along X. */
typedef struct {
    uint32_t x, y, count;
    uint32_t start; /* Of its voxels in the inputs. */
} lam_voxel_strip;

/* The variables that are no coordinates, by voxel. Those that the formula lacks may be NULL.
 * LAM_SAMPLER_PADDING values may be read after the last. */
enum { LAM_SAMPLER_PADDING = 32 };
typedef struct {
    const int32_t *of[LAM_VARIABLE_COUNT];
} lam_sampler_inputs;

/* Use each from one thread at a time. */
typedef struct lam_sampler lam_sampler;

/* `results` are the nodes that will be asked for. The formula must outlive the sampler. */
lam_sampler *lam_sampler_new(const lam_formula *formula, const lam_node_id *results,
                             size_t result_count, const lam_grid *grid, lam_error *err);
void lam_sampler_free(lam_sampler *sampler); /* Accepts NULL. */

/* Whether each voxel costs a call of the mathematical library. */
bool lam_sampler_is_costly(const lam_sampler *sampler);

void lam_sampler_start_layer(lam_sampler *sampler, uint32_t z);

/* Evaluates every voxel of some strips of that layer, which together fit a batch. */
void lam_sampler_run_voxels(lam_sampler *sampler, const lam_voxel_strip *strips, size_t count,
                            const lam_sampler_inputs *inputs);

/* Evaluates the ends of some strips, and bounds what lies between. */
void lam_sampler_run_chords(lam_sampler *sampler, const lam_voxel_strip *strips, size_t count,
                            const lam_sampler_inputs *inputs);

typedef struct {
    uint32_t at[LAM_VARIABLE_COUNT]; /* Along each axis, and then its inputs. */
} lam_voxel_index;

/* Evaluates a batch of voxels from any layers, with no tables . A layer must be started
 * anew after it. */
void lam_sampler_run_scattered(lam_sampler *sampler, const lam_voxel_index *voxels, size_t count);

/* Each lends a node's results until the next run or layer. */
const double *lam_sampler_values(const lam_sampler *sampler, lam_node_id node);
lam_chords lam_sampler_chords(const lam_sampler *sampler, lam_node_id node);
