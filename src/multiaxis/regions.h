/* Which rings belong together, and moving them between planes. */
#pragma once

#include "geom/ring_intersections.h"
#include "model/slice.h"

/* Gives each ring the number of the first among those that hold, cross or touch each other. */
LAM_CHECKED int lam_rings_group(const lam_rings *rings, uint32_t *groups, lam_error *err);

/* Valid rings as regions: each outer ring with its holes. */
typedef struct {
    const lam_rings *rings;
    lam_ring_place *places; /* By ring. */
    size_t *next;           /* By ring: the next hole of its region plus 1, or 0. */
} lam_regions;

/* `regions` must be freed even after a failure. The rings must outlive it. */
LAM_CHECKED int lam_regions_find(lam_regions *regions, const lam_rings *rings, lam_error *err);

/* Replaces `region` with the outer ring of this number, and its holes. */
LAM_CHECKED int lam_regions_get(const lam_regions *regions, size_t outer, lam_rings *region,
                                lam_error *err);
void lam_regions_free(lam_regions *regions);

/* Appends rings that lie in the plane `from`, as they are seen in `onto`, rounded to floats. */
LAM_CHECKED int lam_rings_project(lam_rings *seen, const lam_plane *onto, const lam_rings *rings,
                                  const lam_plane *from, lam_error *err);

/* Replaces `side` with a square that covers all of `rings` where way . p >= offset. */
LAM_CHECKED int lam_rings_half_plane(lam_rings *side, const lam_rings *rings, lam_point way,
                                     double offset, lam_error *err);
