/* The surface of a solid in voxels: closed, manifold and outward, whatever the voxels.
 *
 * Every vertex lies on the line between the centres of a solid voxel and an empty neighbour: where
 * grey values, taken as linear, pass the level, and otherwise halfway. So the surface holds the
 * centres of the solid voxels and no others, and closes on the sides of the grid. */
#pragma once

#include "model/mesh_stream.h"
#include "model/voxels.h"

typedef struct lam_isosurface lam_isosurface;

/* Reads a whole source to its end, and keeps in a spool the cells that the surface passes through.
 * Grey voxels have a level. Of others, `material` is the solid, or 0 for all that is filled. */
lam_isosurface *lam_isosurface_find(lam_voxels *voxels, uint32_t material, lam_error *err);

/* Its triangles. The surface must outlive the stream. */
lam_mesh_stream lam_isosurface_stream(const lam_isosurface *surface);

void lam_isosurface_free(lam_isosurface *surface); /* Accepts NULL. */
