/* Voids that come as bodies of their own. */
#pragma once

#include "model/mesh.h"

/* The positive fill rule counts windings over all the `outward_only` bodies of an object, so one
 * that faces inward is a void in the others. This makes its triangles part of those, after which
 * each body can be filled alone. Voids that are larger than the solid become negative
 * bodies instead. An inward body that lies clear of the others stays as it is. */
LAM_CHECKED int lam_mesh_join_voids(lam_mesh *mesh, lam_error *err);
