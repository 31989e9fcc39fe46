/* Lines along the middle of narrow places. They are stretches of the medial axis (Blum, "A
 * Transformation for Extracting New Descriptors of Shape"), sampled by the largest circle that
 * touches the border at each of a row of points. */
#pragma once

#include "geom/edge_index.h"
#include "model/slice.h"

typedef struct {
    double narrowest, widest; /* The places that count, by their width. */
    double step;              /* Between samples. */
    double width;             /* Of the paths. */
    lam_path_role role;
} lam_medial_axis_style;

/* Appends the paths, all of which lie inside the border. */
LAM_CHECKED int lam_lay_medial_axis(lam_paths *paths, lam_edge_index *border,
                                    const lam_medial_axis_style *style, lam_error *err);

/* Whether any wall or sharp wedge is narrower than `width`. */
bool lam_medial_axis_has_sliver(lam_edge_index *border, double width);
