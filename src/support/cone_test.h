/* The cone test, which asks of one facet whether the part can grow out to it. */
#pragma once

#include "support/undersides.h"

/* Whether each of the layers for some way below has material within a cone that opens downward
 * from the facet, at that slope, give or take the rounding to a voxel. */
bool lam_cone_test(const lam_underside_graph *graph, const lam_underside_facet *facet,
                   lam_vec pitch, double slope);
