/* How far a formula can lie from the straight line between its values at the two ends of a strip of
 * voxels. This is affine arithmetic with one noise symbol, the place along the strip (Stolfi and de
 * Figueiredo, "Self-Validated Numerical Methods and Applications"), at a few steps for each node.
 *
 * A bound is infinite or NaN wherever a comparison, an extreme or a floor may change its branch
 * within the strip. So interpolating only where bounds are small never moves an edge. */
#pragma once

#include "formula/formula.h"

/* One node on many strips. */
typedef struct {
    const double *first, *last; /* Its values at the ends. */
    const double *error;
} lam_chords;

/* Gives the errors of a node that is no leaf, on `count` strips. */
void lam_node_bound_errors(const lam_node *node, const lam_chords operands[3],
                           double *restrict errors, size_t count);
