/* The search for like points on two closed curves. */
#pragma once

#include "geom/spline.h"
#include "loft/correspondence.h"

typedef struct {
    lam_match path; /* A partner for many points of the lower curve. Only `s` is sure to rise. */
    LAM_ARRAY(lam_match_pair)
    corners; /* Pairs of like corners, in order from the start of the path. */
} lam_alignment;

/* `alignment` starts as zeros, and its arrays are the caller's to free whatever the result. */
LAM_CHECKED int lam_align_curves(lam_alignment *alignment, const lam_spline *lower,
                                 const lam_spline *upper, double tolerance, lam_error *err);
