/* Merging faces that lie on each other into one, which remembers how often it came each way. */
#pragma once

#include "mesh/surface.h"

/* The copies that were merged into a face, counted up to LAM_MAX_COPIES. */
typedef struct {
    uint8_t along, against;
} lam_copies;

enum { LAM_MAX_COPIES = 100 };

/* How often a face came as it stands, less how often it came reversed. */
static inline int32_t lam_net_copies(lam_copies copies)
{
    return copies.along + 1 - copies.against;
}

/* Merges faces that have the same corners, and sheets that are one polygon triangulated in two
 * ways. `copies` is by face, and starts as zeros. Adds to *dropped the faces that went, except
 * those of patches. */
LAM_CHECKED int lam_surface_merge_duplicates(lam_surface *surface, lam_copies *copies,
                                             uint64_t *dropped, lam_error *err);
