/* Where to split an overhang off: along a line that touches the ground beside it. */
#pragma once

#include "multiaxis/layer_support.h"

/* In the new layer's plane. */
typedef struct {
    lam_point at, outward;
    lam_point tip; /* A corner of the overhang, beyond the line. */
} lam_split_line;

/* For a layer that has been through lam_layer_support_check(), and overhangs some ground. Of the
 * ground's edges along the largest overhang, takes the one that has most of that beyond it, and
 * least ground. Returns 1, or 0 if there is no such line. */
LAM_CHECKED int lam_split_line_find(lam_layer_support *support, const lam_slice *layer,
                                    lam_split_line *split, lam_error *err);

/* The line through the ground's nearest point to `tip`. False if `tip` is on the ground. */
bool lam_split_line_toward(const lam_rings *ground, lam_point tip, lam_split_line *split);
