/* A wall: connected facets that may be a cylinder. */
#pragma once

#include "geom/cylinder.h"
#include "mesh/features/planar_regions.h"

/* The angles about the axis that a facet covers, in radians. */
typedef struct {
    double start, width;
    uint32_t facet;
} lam_sector;

typedef struct {
    const lam_facets *facets;
    lam_cylinder cylinder;
    bool hole;
    double miss; /* The root mean square, at the last fit. */

    /* Each array has room for all the facets. */
    uint32_t *members, count;
    bool *has;
    LAM_ARRAY(lam_vec) points;
    LAM_ARRAY(lam_sector) sectors;
} lam_wall;

/* Free it whatever the result. */
LAM_CHECKED int lam_wall_init(lam_wall *wall, const lam_facets *facets, lam_error *err);
void lam_wall_free(lam_wall *wall);

void lam_wall_clear(lam_wall *wall);
void lam_wall_add(lam_wall *wall, uint32_t facet);

/* Makes the wall anew of `seed` and all that joins it on the cylinder, which is fitted again as the
 * wall grows. It is left empty if the seed does not fit. */
LAM_CHECKED int lam_wall_grow(lam_wall *wall, uint32_t seed, lam_cylinder cylinder, lam_error *err);

/* Whether much of the surface round a wall nearly fits it. If so, that is added to the wall. */
bool lam_wall_drifts(lam_wall *wall);

/* Adds the facets that nearly fit, and that the wall all but surrounds. */
void lam_wall_fill_gaps(lam_wall *wall);

/* Returns 1 and describes a grown wall if it is a cylinder, and else 0. Its members may change. */
LAM_CHECKED int lam_wall_judge(lam_wall *wall, lam_found_feature *found, lam_error *err);
