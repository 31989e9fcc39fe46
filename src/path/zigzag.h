/* Parallel lines across a region, alone or linked into zigzags.
 *
 * The nozzle stops half a width short of the boundary, and a chord under one width long gets a dot
 * at its middle. */
#pragma once

#include "model/slice.h"

typedef struct {
    double width, spacing, degrees;
    /* Lines are centred on the region's extent across them, unless they are anchored to the origin.
     * Then they stand on those of the layer below, whatever its outline. */
    bool anchored;
    bool linked;
} lam_zigzag_style;

/* Appends paths in the role of fill. The region must have a ring. */
int lam_lay_zigzag(lam_paths *paths, const lam_rings *region, const lam_zigzag_style *style,
                   lam_error *err);
