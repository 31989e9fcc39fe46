/* A part at some level of detail, ready to be looked at from many directions. */
#pragma once

#include "geom/convex_hull.h"
#include "model/indexed_mesh.h"

/* All zero is an empty one. */
typedef struct {
    lam_indexed mesh;      /* Watertight. Its vertices are measured from the middle of the part. */
    size_t negative_from;  /* The faces from here on are of negative bodies. */
    size_t solid_vertices; /* The vertices before this are not. */
} lam_lod;

/* The whole mesh, which is watertight, moved so that `middle` is at the origin. */
LAM_CHECKED int lam_lod_from_mesh(lam_lod *lod, const lam_mesh *mesh, lam_vec middle,
                                  lam_error *err);

/* A coarser level of detail, in which the vertices in each cell of a lattice have become one
 * (Jarek Rossignac and Paul Borrel, "Multi-Resolution 3D Approximations for Rendering Complex
 * Scenes"). If `outermost` is not NULL, it gets from each cell the vertex that is farthest from
 * the middle. */
LAM_CHECKED int lam_lod_coarsen(lam_lod *coarse, const lam_lod *fine, double cell,
                                lam_vecs *outermost, lam_error *err);
