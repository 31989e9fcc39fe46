/* Support under every overhang: each empty voxel with material anywhere above it in its column
 * (Ratnadeep Paul and Sam Anand, "Optimization of Layered Manufacturing Process for Reducing Form
 * Errors with Minimal Support Structures"). */
#pragma once

#include <stdatomic.h>

#include "model/voxels.h"

/* These grow as layers are made, and are whole once the source has been read. */
typedef struct {
    atomic_uint_least64_t voxels;
    atomic_uint_least64_t
        contacts; /* Level faces between a support voxel and any other material. */
} lam_support_figures;

/* Reads all of `part`, into a spool, and gives it back with support. `figures` may be NULL. */
lam_voxels *lam_support(lam_voxels *part, lam_support_figures *figures, lam_error *err);
