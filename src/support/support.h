/* Support under every overhang: each empty voxel with material anywhere above it in its column
 * (Ratnadeep Paul and Sam Anand, "Optimization of Layered Manufacturing Process for Reducing Form
 * Errors with Minimal Support Structures"). */
#pragma once

#include <stdatomic.h>

#include "model/voxels.h"

/* These grow as layers are made, and are whole once the source has been read. */
typedef struct {
    atomic_uint_least64_t voxels;
    atomic_uint_least64_t contacts; /* Horizontal faces between support and any other material. */
    uint64_t props;                 /* Those of the voxels that were added against toppling. */
} lam_support_figures;

/* Reads all of `part`, into a spool, and gives it back with support. `figures` may be NULL. */
lam_voxels *lam_support(lam_voxels *part, lam_support_figures *figures, lam_error *err);

/* Makes the blank `header` that of `part` with support, and gives the support's material. */
LAM_CHECKED int lam_support_header(lam_header *header, const lam_header *part, uint32_t *material,
                                   lam_error *err);

/* Adds a layer's support, and its contacts with the layer above or below, to the figures. */
LAM_CHECKED int lam_support_count(lam_support_figures *figures, uint32_t material,
                                  const lam_layer *layer, const lam_layer *neighbour,
                                  lam_layer *spare, lam_error *err);
