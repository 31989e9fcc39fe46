/* Whether two convex sets are disjoint. */
#pragma once

#include "geom/vec.h"

/* The support function of the Minkowski difference: of all the differences a - b between the sets'
 * points, the one that lies farthest along `direction`. */
typedef lam_vec lam_gjk_support(const void *context, lam_vec direction);

/* True only if a separating plane was found. `guess` is a likely direction from b to a. */
bool lam_gjk_disjoint(lam_gjk_support *support, const void *context, lam_vec guess);
