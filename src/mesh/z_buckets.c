/* A counting sort, in which each thread counts and places its own share of the triangles. */
#include "mesh/z_buckets.h"

#include "base/memory.h"

enum { MAX_SHARES = 16, MIN_SHARE = 1 << 14, BLOCK = 256 };

/* A triangle's key is twice its first bin, plus 1 if it is in the next bin too. */
#define NO_BIN UINT32_MAX

typedef struct {
    lam_z_buckets *bins;
    lam_reach_finder *find;
    const void *context;
    uint32_t *keys;
    uint32_t *cursors; /* By share and bin: first a count, then the next free place. */
    size_t stride;
} job;

static uint32_t key_of(const lam_z_buckets *bins, lam_slab_range reach)
{
    if (reach.first > reach.last)
        return NO_BIN;
    unsigned level = 0;
    while ((reach.last >> level) - (reach.first >> level) > 1)
        level++;
    const uint32_t first = reach.first >> level;
    return 2 * (bins->level_start[level] + first) + ((reach.last >> level) - first);
}

static int count_share(void *context, lam_chunk share, lam_error *err)
{
    (void)err;
    const job *self = context;
    uint32_t *counts = self->cursors + share.index * self->stride;
    for (size_t first = share.first; first < share.end; first += BLOCK) {
        const size_t count = LAM_MIN(share.end - first, BLOCK);
        lam_slab_range reach[BLOCK];
        self->find(self->context, first, first + count, reach);
        for (size_t i = 0; i < count; i++) {
            const uint32_t key = self->keys[first + i] = key_of(self->bins, reach[i]);
            if (key != NO_BIN) {
                counts[key / 2]++;
                counts[key / 2 + 1] += key & 1;
            }
        }
    }
    return 0;
}

static int place_share(void *context, lam_chunk share, lam_error *err)
{
    (void)err;
    const job *self = context;
    uint32_t *next = self->cursors + share.index * self->stride;
    uint32_t *triangles = self->bins->triangles;
    for (size_t i = share.first; i < share.end; i++) {
        const uint32_t key = self->keys[i];
        if (key == NO_BIN)
            continue;
        triangles[next[key / 2]++] = (uint32_t)i;
        if (key & 1)
            triangles[next[key / 2 + 1]++] = (uint32_t)i;
    }
    return 0;
}

/* Turns the counts into places, and returns their sum. */
static uint32_t lay_out(const job *self, uint32_t bin_count, size_t shares)
{
    uint32_t total = 0;
    for (uint32_t bin = 0; bin <= bin_count; bin++) {
        self->bins->bin_start[bin] = total;
        for (size_t share = 0; share < shares; share++) {
            uint32_t *cursor = &self->cursors[share * self->stride + bin];
            const uint32_t count = *cursor;
            *cursor = total;
            total += count;
        }
    }
    return total;
}

int lam_z_buckets_build(lam_z_buckets *bins, size_t triangles, uint32_t slabs,
                        lam_reach_finder *find, const void *context, lam_error *err)
{
    *bins = (lam_z_buckets){0};
    uint32_t bin_count = 0, in_level;
    do {
        in_level = ((slabs - 1) >> bins->levels) + 1;
        bins->level_start[++bins->levels] = bin_count += in_level;
    } while (in_level > 2);

    const size_t threads = LAM_MIN(lam_threads(), MAX_SHARES);
    const size_t grain = LAM_MAX(lam_chunk_count(triangles, threads), MIN_SHARE);
    const size_t shares = lam_chunk_count(triangles, grain);
    job self = {bins, find, context, .stride = (size_t)bin_count + 32};
    int result = -1;
    self.keys = lam_alloc_raw(triangles, sizeof *self.keys, err);
    self.cursors = lam_alloc(shares * self.stride, sizeof *self.cursors, err);
    bins->bin_start = lam_alloc((size_t)bin_count + 1, sizeof *bins->bin_start, err);
    if (!self.keys || !self.cursors || !bins->bin_start ||
        lam_pool_for(triangles, grain, count_share, &self, err) < 0)
        goto done;
    bins->triangles = lam_alloc_raw(lay_out(&self, bin_count, shares), sizeof(uint32_t), err);
    if (bins->triangles)
        result = lam_pool_for(triangles, grain, place_share, &self, err);
done:
    free(self.cursors);
    free(self.keys);
    return result;
}

void lam_z_buckets_free(lam_z_buckets *bins)
{
    free(bins->bin_start);
    free(bins->triangles);
    *bins = (lam_z_buckets){0};
}
