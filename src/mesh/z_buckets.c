/* A hierarchical index of triangles by slab, built by a counting sort in which each thread
 * counts and places its own chunk. A triangle is in at most two buckets, so time and memory are
 * linear. */
#include "mesh/z_buckets.h"

#include <assert.h>

#include "base/memory.h"

enum { MAX_CHUNKS = 16, MIN_CHUNK = 1 << 14, BLOCK = 256 };

/* A triangle's key is twice its first bucket, plus 1 if it is in the next bucket too. */
#define NO_BUCKET UINT32_MAX

typedef struct {
    lam_z_buckets *buckets;
    lam_slab_range_finder *find;
    const void *context;
    uint32_t *keys;
    uint32_t *cursors; /* By chunk and bucket: first a count, then the next free place. */
    size_t stride;
} job;

static uint32_t key_of(const lam_z_buckets *buckets, lam_slab_range range)
{
    if (range.first > range.last)
        return NO_BUCKET;
    unsigned level = 0;
    while ((range.last >> level) - (range.first >> level) > 1)
        level++;
    const uint32_t first = range.first >> level;
    return 2 * (buckets->level_start[level] + first) + ((range.last >> level) - first);
}

static int count_chunk(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const job *self = context;
    uint32_t *counts = self->cursors + chunk.index * self->stride;
    for (size_t first = chunk.first; first < chunk.end; first += BLOCK) {
        const size_t count = LAM_MIN(chunk.end - first, BLOCK);
        lam_slab_range range[BLOCK];
        self->find(self->context, first, first + count, range);
        for (size_t i = 0; i < count; i++) {
            const uint32_t key = self->keys[first + i] = key_of(self->buckets, range[i]);
            if (key != NO_BUCKET) {
                counts[key / 2]++;
                counts[key / 2 + 1] += key & 1;
            }
        }
    }
    return 0;
}

static int place_chunk(void *context, lam_chunk chunk, lam_error *err)
{
    (void)err;
    const job *self = context;
    uint32_t *next = self->cursors + chunk.index * self->stride;
    uint32_t *triangles = self->buckets->triangles;
    for (size_t i = chunk.first; i < chunk.end; i++) {
        const uint32_t key = self->keys[i];
        if (key == NO_BUCKET)
            continue;
        triangles[next[key / 2]++] = (uint32_t)i;
        if (key & 1)
            triangles[next[key / 2 + 1]++] = (uint32_t)i;
    }
    return 0;
}

/* Turns the counts into places, and returns their sum. */
static uint32_t prefix_sums(const job *self, uint32_t bucket_count, size_t chunks)
{
    uint32_t total = 0;
    for (uint32_t bucket = 0; bucket <= bucket_count; bucket++) {
        self->buckets->bucket_start[bucket] = total;
        for (size_t chunk = 0; chunk < chunks; chunk++) {
            uint32_t *cursor = &self->cursors[chunk * self->stride + bucket];
            const uint32_t count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    return total;
}

int lam_z_buckets_build(lam_z_buckets *buckets, size_t triangles, uint32_t slabs,
                        lam_slab_range_finder *find, const void *context, lam_error *err)
{
    assert(slabs >= 1 && slabs <= 1U << (LAM_Z_BUCKET_LEVELS - 1));
    *buckets = (lam_z_buckets){0};
    uint32_t bucket_count = 0, in_level;
    do {
        in_level = ((slabs - 1) >> buckets->levels) + 1;
        buckets->level_start[++buckets->levels] = bucket_count += in_level;
    } while (in_level > 2);

    const size_t threads = LAM_MIN(lam_threads(), MAX_CHUNKS);
    const size_t grain = LAM_MAX(lam_chunk_count(triangles, threads), MIN_CHUNK);
    const size_t chunks = lam_chunk_count(triangles, grain);
    job self = {
        .buckets = buckets, .find = find, .context = context, .stride = (size_t)bucket_count + 32};
    int result = -1;
    self.keys = lam_alloc_raw(triangles, sizeof *self.keys, err);
    self.cursors = lam_alloc(chunks * self.stride, sizeof *self.cursors, err);
    buckets->bucket_start = lam_alloc((size_t)bucket_count + 1, sizeof *buckets->bucket_start, err);
    if (!self.keys || !self.cursors || !buckets->bucket_start)
        goto done;
    if (lam_pool_for(triangles, grain, count_chunk, &self, err) < 0)
        goto done;
    buckets->triangles =
        lam_alloc_raw(prefix_sums(&self, bucket_count, chunks), sizeof(uint32_t), err);
    if (buckets->triangles)
        result = lam_pool_for(triangles, grain, place_chunk, &self, err);
done:
    free(self.cursors);
    free(self.keys);
    return result;
}

void lam_z_buckets_free(lam_z_buckets *buckets)
{
    free(buckets->bucket_start);
    free(buckets->triangles);
    *buckets = (lam_z_buckets){0};
}
