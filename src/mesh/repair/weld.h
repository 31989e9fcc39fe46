/* Closing cracks, by joining vertices that lie on open edges. The rest of a surface never moves. */
#pragma once

#include "mesh/surface.h"

/* Joins those within `gap` mm of each other. With LAM_UNSET, it joins those that differ only by
 * rounding, and those far closer to each other than to their neighbours along the crack.
 * Adds to *moved the number of vertices that went. */
LAM_CHECKED int lam_surface_weld(lam_surface *surface, double gap, uint64_t *moved, lam_error *err);
