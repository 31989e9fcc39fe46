/* Closing the holes in a surface. */
#pragma once

#include "mesh/surface.h"

typedef struct {
    uint64_t closed, left_open;
} lam_hole_count;

/* Patches every hole whose box has a diagonal of at most `max_width` mm. With all of them patched,
 * any surface at all is watertight. Adds to `count`. */
LAM_CHECKED int lam_surface_close_holes(lam_surface *surface, double max_width,
                                        lam_hole_count *count, lam_error *err);
