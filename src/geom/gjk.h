/* Whether two convex sets are apart, by Gilbert, Johnson and Keerthi, "A fast procedure for
 * computing the distance between complex objects in three-dimensional space". */
#pragma once

#include "geom/vec.h"

/* Of all the differences a - b between the sets' points, the one that lies farthest along `way`. */
typedef lam_vec lam_farthest_finder(const void *context, lam_vec way);

/* True only if a plane between them was found. `guess` is a likely way from b to a. */
bool lam_are_apart(lam_farthest_finder *farthest, const void *context, lam_vec guess);
