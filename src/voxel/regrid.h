/* The same voxels on another grid: coarser, with a border, or with axes exchanged. */
#pragma once

#include "voxel/volume.h"

typedef struct {
    uint32_t factor[3]; /* So many voxels make one cell. */
    uint32_t border[3]; /* Cells added on both sides. */
    bool border_set;
} lam_regridding;

/* The mask in which a cell is set if any of its voxels is. */
const lam_volume *lam_mask_coarsen(lam_scope *scope, const lam_volume *mask,
                                   const lam_regridding *how);

/* The way back, to the size of `like`: each voxel gets its cell's value. */
const lam_volume *lam_volume_refine(lam_scope *scope, const lam_volume *cells,
                                    const lam_regridding *how, const lam_volume *like);

/* Each is its own inverse. */
const lam_volume *lam_volume_swap_xy(lam_scope *scope, const lam_volume *volume);
const lam_volume *lam_volume_swap_yz(lam_scope *scope, const lam_volume *volume);

/* Brings an axis to X, where runs go, with the other two in their order; and back again. */
const lam_volume *lam_volume_axis_to_x(lam_scope *scope, const lam_volume *volume, lam_axis axis);
const lam_volume *lam_volume_x_to_axis(lam_scope *scope, const lam_volume *volume, lam_axis axis);
