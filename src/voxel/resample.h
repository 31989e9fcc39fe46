/* The same voxels on any other grid, perhaps turned. */
#pragma once

#include "geom/affine.h"
#include "voxel/volume.h"

typedef enum { LAM_NEAREST = 1, LAM_LINEAR, LAM_CUBIC } lam_interpolation;
#define LAM_INTERPOLATIONS "nearest|linear|cubic"

typedef struct {
    lam_grid from, to;
    lam_affine turn; /* A rotation, from the old place to the new. */
    lam_interpolation interpolation;
    uint32_t outside; /* The value where the old grid does not reach. */
} lam_resampling;

/* Each new voxel gets the value at its centre. With a turn, all the old runs are held in memory. */
const lam_volume *lam_volume_resample(lam_scope *scope, const lam_volume *volume,
                                      const lam_resampling *how);

/* Whether a new voxel lies outside the old grid. */
bool lam_resampling_pads(const lam_resampling *how);
