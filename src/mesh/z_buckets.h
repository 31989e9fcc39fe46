/* Finds the triangles that reach into a slab, in memory that grows with the number of triangles
 * and not with their height. Slabs are any row of numbered slices of space. */
#pragma once

#include "base/pool.h"

/* Slabs `first` to `last`; none if `first` is the larger. */
typedef struct {
    uint32_t first, last;
} lam_slab_range;

/* Fills reach[0] onward for triangles `first` to `end` - 1. Called from any thread. */
typedef void lam_reach_finder(const void *context, size_t first, size_t end, lam_slab_range *reach);

enum { LAM_BIN_LEVELS = 24 };

/* At level n, a bin covers 2^n slabs. A triangle stands at the lowest level where it needs no
 * more than two bins. */
typedef struct {
    unsigned levels;
    uint32_t level_start[LAM_BIN_LEVELS + 1]; /* Each level's first bin. */
    uint32_t *bin_start;                      /* Each bin's first place in `triangles`. */
    uint32_t *triangles;
} lam_z_buckets;

/* There are from 1 to 2^23 slabs. Free `bins` afterwards, whatever the result. */
LAM_CHECKED int lam_z_buckets_build(lam_z_buckets *bins, size_t triangles, uint32_t slabs,
                                    lam_reach_finder *find, const void *context, lam_error *err);

typedef struct {
    const uint32_t *begin, *end;
} lam_z_bucket;

/* Over all levels, these hold each triangle of the slab once, in rising order within a level.
 * Above level 0 they also hold some that only come near. */
static inline lam_z_bucket lam_z_buckets_get(const lam_z_buckets *bins, uint32_t slab,
                                             unsigned level)
{
    const uint32_t *start = bins->bin_start + bins->level_start[level] + (slab >> level);
    return (lam_z_bucket){bins->triangles + start[0], bins->triangles + start[1]};
}

void lam_z_buckets_free(lam_z_buckets *bins);
