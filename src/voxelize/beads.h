/* The material that tool paths lay, for slices that have paths and no outline. */
#pragma once

#include "model/slice_store.h"
#include "model/slices.h"

/* A source in which each such slice has a contour round every segment of path but for support.
 * Beads have round ends, and are as wide as `*width` says, or if that is LAM_UNSET as their paths
 * do. The contours overlap, so they need the nonzero rule. Both arguments must outlive the source.
 */
lam_slices *lam_slices_of_beads(lam_slices *from, double *width, lam_error *err);

/* The mean width of a store's paths, by their length; 0 if there are none, or -1. */
LAM_CHECKED double lam_slice_store_bead_width(const lam_slice_store *store, lam_error *err);
