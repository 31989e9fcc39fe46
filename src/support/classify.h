/* Which facets of a part's undersides need support. */
#pragma once

#include "support/undersides.h"

typedef enum { LAM_SLOPE_UNDECIDED, LAM_SLOPE_STEEP, LAM_SLOPE_SHALLOW } lam_slope_class;

/* All zero is an empty one. Its memory serves for one band after another. */
typedef struct {
    LAM_ARRAY(uint8_t) of; /* A lam_slope_class for each facet. */
    LAM_ARRAY(uint32_t) queue;
    LAM_ARRAY(uint32_t) marks;
} lam_slope_classes;

/* Makes each facet shallow, if it slopes less than `angle` degrees, or else steep.
 * The angle is between 0 and 90, and is neither. */
LAM_CHECKED int lam_slopes_classify(lam_slope_classes *classes, const lam_underside_graph *graph,
                                    lam_vec pitch, double angle, lam_error *err);

/* Then makes shallow what projects more than `limit` mm beyond the layer below, and the path to it.
 * This finds a horizontal edge between two steep faces. */
void lam_slopes_mark_cantilevers(lam_slope_classes *classes, const lam_underside_graph *graph,
                                 lam_vec pitch, double limit);

void lam_slope_classes_free(lam_slope_classes *classes);
