/* Concentric loops inside an outline.
 *
 * A wall gets the whole number of beads that is nearest to its thickness, and at least one: where
 * there is room for a bead but not for a loop, a single line runs along the middle. */
#pragma once

#include "model/slice.h"

typedef struct {
    double width, spacing;
    uint32_t max_loops; /* Counted from the outline inward. */
    lam_path_role role;
} lam_loop_style;

/* Appends the paths. The first loop lies half a width inside the outline. */
LAM_CHECKED int lam_lay_loops(lam_paths *paths, const lam_rings *outline,
                              const lam_loop_style *style, lam_error *err);

/* Replaces `inset` with what lies `depth` inside the outline, less any parts that are narrower than
 * `narrowest`. Corners stay sharp. */
LAM_CHECKED int lam_inset(lam_rings *inset, const lam_rings *outline, double depth,
                          double narrowest, lam_error *err);
