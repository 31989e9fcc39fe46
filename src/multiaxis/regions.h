/* Which rings belong together, and moving them between planes. */
#pragma once

#include "geom/ring_intersections.h"
#include "model/slice.h"

/* Gives each ring the number of the first among those that hold, cross or touch each other. */
LAM_CHECKED int lam_rings_group(const lam_rings *rings, uint32_t *groups, lam_error *err);

/* Replaces `region` with outer ring number `outer` of valid rings, and its holes. `nesting` is
 * from lam_rings_nest(). */
LAM_CHECKED int lam_rings_region(lam_rings *region, const lam_rings *rings,
                                 const lam_ring_place *nesting, size_t outer, lam_error *err);

/* Appends rings that lie in the plane `from`, as they are seen in `onto`, rounded to floats. */
LAM_CHECKED int lam_rings_project(lam_rings *seen, const lam_plane *onto, const lam_rings *rings,
                                  const lam_plane *from, lam_error *err);

/* Replaces `side` with a square that covers all of `rings` where way . p >= offset. */
LAM_CHECKED int lam_rings_half_plane(lam_rings *side, const lam_rings *rings, lam_point way,
                                     double offset, lam_error *err);
