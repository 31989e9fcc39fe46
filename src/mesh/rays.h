/* Finding the faces that a ray crosses. */
#pragma once

#include "geom/bvh.h"
#include "mesh/surface.h"

enum { LAM_RAY_DIRECTIONS = 7 };

/* These repeat after LAM_RAY_DIRECTIONS. None is along an axis or a diagonal, so that a ray soon
 * leaves a row or a grid of parts. */
lam_vec lam_ray_direction(unsigned index);

typedef struct {
    const lam_surface *surface;
    lam_bvh tree;
} lam_ray_caster;

/* Takes the faces for which `chosen` is set, or with NULL all. The surface must outlive the caster.
 * Free `caster` whatever the result. */
LAM_CHECKED int lam_ray_caster_build(lam_ray_caster *caster, const lam_surface *surface,
                                     const bool *chosen, lam_error *err);

/* `sign` is 1 where the ray leaves through the face, and -1 where it enters. */
typedef void lam_crossing_visitor(void *context, uint32_t face, int32_t sign);

/* Over a closed surface, the signs add up to its winding number at `from`. No coordinate of
 * `along` is 0. */
void lam_cast_ray(const lam_ray_caster *caster, lam_vec from, lam_vec along,
                  lam_crossing_visitor *visit, void *context);

void lam_ray_caster_free(lam_ray_caster *caster);
