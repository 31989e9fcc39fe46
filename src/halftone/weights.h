/* The weights of a mixture as one formula, and what can be told of them without any voxel. */
#pragma once

#include "formula/formula.h"
#include "formula/functions.h"
#include "halftone/mixture.h"
#include "model/header.h"

/* Its variable for grey is the stored value, and that for depth counts steps. */
typedef struct {
    lam_formula formula;
    lam_node_id nodes[LAM_MAX_MATERIALS];
    uint32_t count;
    unsigned uses;       /* Bit i is set if a weight depends on variable i. */
    double steps_per_mm; /* A power of ten, so that a depth of 0.35 is the user's 0.35. */
    lam_grid grid;
    lam_interval box[LAM_VARIABLE_COUNT]; /* What the variables can be within the solid. */
} lam_weights;

/* Refuses an expression that cannot be a weight. */
LAM_CHECKED int lam_weight_check(const char *text, lam_error *err);

/* `weights` starts as zeros, and is to be freed whatever the result. */
LAM_CHECKED int lam_weights_compile(lam_weights *weights, const lam_mixture *mixture,
                                    const lam_header *part, lam_error *err);
void lam_weights_free(lam_weights *weights);

static inline bool lam_weights_use(const lam_weights *weights, lam_variable variable)
{
    return weights->uses >> variable & 1;
}

/* 1 if it can be proved that some weight is above 0 everywhere, else 0, or -1. */
LAM_CHECKED int lam_weights_prove_cover(const lam_weights *weights, lam_error *err);

/* 1 if a sample of the whole grid has a place where no weight is above 0, else 0, or -1. The
 * weights do not use depth. */
LAM_CHECKED int lam_weights_find_gap(const lam_weights *weights, lam_error *err);

/* Finds a depth in mm from which on the fractions no longer change with it. */
LAM_CHECKED int lam_weights_depth_limit(const lam_weights *weights, double *limit, lam_error *err);

/* Finds over how many layers depth may be interpolated: 1 if it moves an edge, and else so many
 * that no fraction is off by 1/100 on a sample of places and of depths up to `limit`. */
LAM_CHECKED int lam_weights_depth_stride(const lam_weights *weights, double limit, uint32_t *stride,
                                         lam_error *err);
