/* The rows that a layer's fill was laid on, worked out from its paths. */
#pragma once

#include "model/slice.h"
#include "toolpath/hatch.h"

/* All zero is an empty one. It must not be moved, as the hatch points at the outline. */
typedef struct {
    lam_hatch_outline outline; /* Of what the perimeters leave. */
    lam_hatch hatch;
    double degrees;
} lam_found_fill;

/* Returns 1, or 0 if the fill is not a solid one of straight lines, as toolpath/pattern.h lays it.
 */
LAM_CHECKED int lam_find_fill(lam_found_fill *fill, const lam_slice *slice, lam_error *err);
