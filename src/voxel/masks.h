/* Volumes combined voxel by voxel. Two that are combined have one size. */
#pragma once

#include "voxel/volume.h"

/* Each value v becomes table[v]. The table covers the volume's values; NULL negates. */
const lam_volume *lam_volume_map(lam_scope *scope, const lam_volume *volume, const uint32_t *table);

/* The mask of the voxels whose material has one of the roles, given as bits 1 << role. */
const lam_volume *lam_mask_of_roles(lam_scope *scope, const lam_volume *volume,
                                    const lam_materials *materials, unsigned roles);

/* These take any value but 0 as set, and give masks. */
const lam_volume *lam_mask_not(lam_scope *scope, const lam_volume *a);
const lam_volume *lam_mask_and(lam_scope *scope, const lam_volume *a, const lam_volume *b);
const lam_volume *lam_mask_or(lam_scope *scope, const lam_volume *a, const lam_volume *b);
const lam_volume *lam_mask_minus(lam_scope *scope, const lam_volume *a, const lam_volume *b);

/* A copy of `volume` that has `value` wherever `mask` is set. */
const lam_volume *lam_volume_paint(lam_scope *scope, const lam_volume *volume,
                                   const lam_volume *mask, uint32_t value);

/* Adds to counts[v] the number of voxels of a mask that have the value v in `volume`. */
LAM_CHECKED int lam_volume_tally_within(lam_scope *scope, const lam_volume *volume,
                                        const lam_volume *mask, uint64_t *counts);
