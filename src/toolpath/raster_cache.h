/* What is known of each different outline, so that equal layers are solved once. Any number of
 * threads may ask at once. */
#pragma once

#include <pthread.h>

#include "toolpath/stair_error.h"

/* 128 bits of an outline's points, in their order. */
typedef struct {
    uint64_t low, high;
} lam_outline_hash;

lam_outline_hash lam_outline_hash_of(const lam_rings *rings);

typedef struct {
    double degrees;
    lam_stair_error errors[2]; /* In even and in odd layers. */
    lam_stair_error original;
} lam_raster_answer;

typedef struct lam_raster_cache_entry lam_raster_cache_entry;

typedef struct {
    pthread_mutex_t lock; /* Of `root`. */
    lam_raster_cache_entry *root;
} lam_raster_cache;

#define LAM_RASTER_CACHE_EMPTY ((lam_raster_cache){.lock = PTHREAD_MUTEX_INITIALIZER, .root = NULL})

/* Gives the answer for an outline. The first to ask finds it by `solve`, and others wait. */
LAM_CHECKED int lam_raster_cache_get(lam_raster_cache *cache, lam_outline_hash outline,
                                     int (*solve)(void *context, lam_raster_answer *answer,
                                                  lam_error *err),
                                     void *context, lam_raster_answer *answer, lam_error *err);
void lam_raster_cache_free(lam_raster_cache *cache);
