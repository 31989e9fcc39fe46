/* The lines of toolpath/hatch.h across a region, alone or linked into zigzags.
 *
 * The nozzle stops half a width short of the boundary, and a chord under one width long gets a dot
 * at its middle. */
#pragma once

#include "model/slice.h"

typedef struct {
    double width, spacing, degrees;
    bool linked;
    bool anchored; /* As by lam_hatch_anchor(). */
} lam_zigzag_style;

/* Appends paths in the role of fill. */
LAM_CHECKED int lam_lay_zigzag(lam_paths *paths, const lam_rings *region,
                               const lam_zigzag_style *style, lam_error *err);
