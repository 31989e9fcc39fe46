/* A candidate for a cylinder: connected planar regions that may lie on one. */
#pragma once

#include "geom/cylinder.h"
#include "mesh/features/planar_regions.h"

/* The angles about the axis that a region covers, in radians. */
typedef struct {
    double start, width;
    uint32_t region;
} lam_sector;

typedef struct {
    const lam_planar_regions *regions;
    lam_cylinder cylinder;
    bool hole;
    double residual; /* The root mean square, at the last fit. */

    /* Each array has room for all the regions. */
    uint32_t *members, count;
    bool *has;
    LAM_ARRAY(lam_vec) points;
    LAM_ARRAY(lam_sector) sectors;
} lam_cylinder_region;

/* Free it whatever the result. */
LAM_CHECKED int lam_cylinder_region_init(lam_cylinder_region *candidate,
                                         const lam_planar_regions *regions, lam_error *err);
void lam_cylinder_region_free(lam_cylinder_region *candidate);

void lam_cylinder_region_clear(lam_cylinder_region *candidate);
void lam_cylinder_region_add(lam_cylinder_region *candidate, uint32_t region);

/* Makes the candidate anew of `seed` and all that joins it on the cylinder, which is fitted
 * again as the candidate grows. It is left empty if the seed does not fit. */
LAM_CHECKED int lam_cylinder_region_grow(lam_cylinder_region *candidate, uint32_t seed,
                                         lam_cylinder cylinder, lam_error *err);

/* Whether much of the surface round a candidate nearly fits it. If so, that is added to the
 * candidate. */
bool lam_cylinder_region_drifts(lam_cylinder_region *candidate);

/* Adds the regions that nearly fit, and that the candidate all but surrounds. */
void lam_cylinder_region_fill_gaps(lam_cylinder_region *candidate);

/* Returns 1 and describes a grown candidate if it is a cylinder, and else 0. Its members may
 * change. */
LAM_CHECKED int lam_cylinder_region_validate(lam_cylinder_region *candidate,
                                             lam_found_feature *found, lam_error *err);
