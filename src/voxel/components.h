/* The connected pieces of a mask, in three dimensions. */
#pragma once

#include "voxel/components_2d.h"

typedef struct {
    lam_components_2d graph;
    LAM_ARRAY(lam_extent) pieces;
    uint32_t *piece_of; /* By patch. */
} lam_components;

/* Free `pieces` afterwards, whatever the result. */
LAM_CHECKED int lam_components_find(lam_components *pieces, const lam_volume *mask,
                                    lam_connectivity touch, lam_error *err);
void lam_components_free(lam_components *pieces);

/* The mask of the pieces for which `wanted` is true. */
const lam_volume *lam_components_choose(lam_scope *scope, const lam_components *pieces,
                                        bool (*wanted)(const lam_extent *piece,
                                                       const void *context),
                                        const void *context);

/* Finds the pieces of a mask, and chooses among them. */
const lam_volume *
lam_mask_components_where(lam_scope *scope, const lam_volume *mask, lam_connectivity touch,
                          bool (*wanted)(const lam_extent *piece, const void *context),
                          const void *context);

/* The pieces of a mask that share a voxel with `seeds`. */
const lam_volume *lam_mask_components_touching(lam_scope *scope, const lam_volume *mask,
                                               lam_connectivity touch, const lam_volume *seeds);
