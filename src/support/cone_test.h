/* The cone test, which asks of one facet whether the part can grow out to it. */
#pragma once

#include "support/undersides.h"

/* Whether each of the layers for some way below has material within a cone that opens downward
 * from the facet, at that slope, give or take the rounding to a voxel. */
bool lam_facet_descends(const lam_undersides *net, const lam_facet *facet, lam_vec pitch,
                        double slope);
