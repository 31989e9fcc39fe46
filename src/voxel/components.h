/* The connected pieces of a mask, in three dimensions. */
#pragma once

#include "voxel/components_2d.h"

typedef struct {
    lam_patches graph;
    LAM_ARRAY(lam_extent) pieces;
    uint32_t *piece_of; /* By patch. */
} lam_pieces;

/* Free `pieces` afterwards, whatever the result. */
int lam_pieces_find(lam_pieces *pieces, const lam_volume *mask, lam_touch touch, lam_error *err);
void lam_pieces_free(lam_pieces *pieces);

/* The mask of the pieces for which `wanted` is true. */
const lam_volume *lam_pieces_choose(lam_scope *scope, const lam_pieces *pieces,
                                    bool (*wanted)(const lam_extent *piece, const void *context),
                                    const void *context);

/* Finds the pieces of a mask, and chooses among them. */
const lam_volume *lam_mask_pieces_where(lam_scope *scope, const lam_volume *mask, lam_touch touch,
                                        bool (*wanted)(const lam_extent *piece,
                                                       const void *context),
                                        const void *context);

/* The pieces of a mask that share a voxel with `seeds`. */
const lam_volume *lam_mask_pieces_touching(lam_scope *scope, const lam_volume *mask,
                                           lam_touch touch, const lam_volume *seeds);
