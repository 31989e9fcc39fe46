/* Whether two convex sets are disjoint. */
#pragma once

#include "geom/vec.h"

/* The support function of the Minkowski difference: of all the differences a - b between the sets'
 * points, the one that lies farthest along `direction`. */
typedef lam_vec lam_farthest_finder(const void *context, lam_vec direction);

/* True only if a separating plane was found. `guess` is a likely direction from b to a. */
bool lam_are_apart(lam_farthest_finder *support, const void *context, lam_vec guess);
