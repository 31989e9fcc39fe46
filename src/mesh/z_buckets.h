/* Finds the triangles that reach into a slab, in memory that grows with the number of triangles
 * and not with their height. Slabs are any row of numbered slices of space. */
#pragma once

#include "base/pool.h"

/* Slabs `first` to `last`; none if `first` is the larger. */
typedef struct {
    uint32_t first, last;
} lam_slab_range;

/* Fills range[0] onward for triangles `first` to `end` - 1. Called from any thread. */
typedef void lam_slab_range_finder(const void *context, size_t first, size_t end,
                                   lam_slab_range *range);

enum { LAM_Z_BUCKET_LEVELS = 24 };

/* At level n, a bucket covers 2^n slabs. A triangle stands at the lowest level where it needs no
 * more than two buckets. */
typedef struct {
    unsigned levels;
    uint32_t level_start[LAM_Z_BUCKET_LEVELS + 1]; /* Each level's first bucket. */
    uint32_t *bucket_start;                        /* Each bucket's first place in `triangles`. */
    uint32_t *triangles;
} lam_z_buckets;

/* There are from 1 to 2^23 slabs. Free `buckets` afterwards, whatever the result. */
LAM_CHECKED int lam_z_buckets_build(lam_z_buckets *buckets, size_t triangles, uint32_t slabs,
                                    lam_slab_range_finder *find, const void *context,
                                    lam_error *err);

typedef struct {
    const uint32_t *begin, *end;
} lam_z_bucket;

/* The number of a slab's bucket, which is the same in all indexes of as many slabs. */
static inline uint32_t lam_z_buckets_number(const lam_z_buckets *buckets, uint32_t slab,
                                            unsigned level)
{
    return buckets->level_start[level] + (slab >> level);
}

/* Over all levels, these hold each triangle of the slab once, in rising order within a level.
 * Above level 0 they also hold some that only come near. */
static inline lam_z_bucket lam_z_buckets_get(const lam_z_buckets *buckets, uint32_t slab,
                                             unsigned level)
{
    const uint32_t *start = buckets->bucket_start + lam_z_buckets_number(buckets, slab, level);
    return (lam_z_bucket){buckets->triangles + start[0], buckets->triangles + start[1]};
}

void lam_z_buckets_free(lam_z_buckets *buckets);
