/* Questions about single points and a mesh: is a point inside, and is the surface near it? */
#pragma once

#include "geom/bvh.h"
#include "geom/fill.h"
#include "model/mesh.h"

/* Set the first three members, and the rest to zero. Any number of threads may ask. */
typedef struct {
    const lam_mesh *mesh;
    lam_fill fill;
    double thinnest; /* A wall or a crack under this, in mm, is taken for rounding. */
    lam_bvh bvh;
} lam_proximity;

/* Does nothing the second time. Free `self` afterwards, whatever the result. */
LAM_CHECKED int lam_proximity_build(lam_proximity *self, lam_error *err);
void lam_proximity_free(lam_proximity *self);

/* Whether the point is in the solid, by the voxelizer's rules. */
bool lam_proximity_is_inside(const lam_proximity *self, lam_vec point);

/* Where solids overlap or touch, some triangles have material on both sides. The others are
 * exposed. */
typedef enum { LAM_ANY_SURFACE, LAM_EXPOSED_SURFACE } lam_surface_kind;

/* Whether the surface passes through an ellipsoid, whose radii are above 0. If so, `found` is a
 * point of it there. A triangle counts as exposed if it is so where it is nearest to the centre. */
bool lam_proximity_find(const lam_proximity *self, lam_vec centre, lam_vec radii,
                        lam_surface_kind kind, lam_vec *found);
