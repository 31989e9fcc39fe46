#include "toolpath/raster_cache.h"

#include <string.h>

#include "base/hash.h"

/* A tree that branches on the bits of the hashes, which keep it shallow. */
struct lam_raster_cache_entry {
    lam_outline_hash outline;
    lam_raster_cache_entry *branches[2];
    pthread_mutex_t lock; /* Of what follows. */
    bool solved;
    lam_raster_answer answer;
};

static void mix_in(lam_outline_hash *hash, uint64_t word)
{
    *hash = (lam_outline_hash){hash->high + lam_hash(hash->low, word),
                               hash->low + lam_hash(word, hash->high)};
}

lam_outline_hash lam_outline_hash_of(const lam_rings *rings)
{
    lam_outline_hash hash = {rings->points.count, rings->ends.count};
    for (size_t i = 0; i < rings->ends.count; i++)
        mix_in(&hash, rings->ends.at[i]);
    for (size_t i = 0; i < rings->points.count; i++) {
        uint64_t words[2];
        memcpy(words, &rings->points.at[i], sizeof words);
        mix_in(&hash, words[0]);
        mix_in(&hash, words[1]);
    }
    return hash;
}

static lam_raster_cache_entry *find_or_add(lam_raster_cache *cache, lam_outline_hash outline,
                                           lam_error *err)
{
    lam_raster_cache_entry **link = &cache->root;
    for (uint64_t bits = outline.low; *link; bits >>= 1) {
        if ((*link)->outline.low == outline.low && (*link)->outline.high == outline.high)
            return *link;
        link = &(*link)->branches[bits & 1];
    }
    if ((*link = lam_alloc(1, sizeof **link, err)))
        **link = (lam_raster_cache_entry){.outline = outline, .lock = PTHREAD_MUTEX_INITIALIZER};
    return *link;
}

int lam_raster_cache_get(lam_raster_cache *cache, lam_outline_hash outline,
                         int (*solve)(void *context, lam_raster_answer *answer, lam_error *err),
                         void *context, lam_raster_answer *answer, lam_error *err)
{
    pthread_mutex_lock(&cache->lock);
    lam_raster_cache_entry *entry = find_or_add(cache, outline, err);
    pthread_mutex_unlock(&cache->lock);
    if (!entry)
        return -1;
    pthread_mutex_lock(&entry->lock);
    const int result = entry->solved ? 0 : solve(context, &entry->answer, err);
    entry->solved = result == 0;
    *answer = entry->answer;
    pthread_mutex_unlock(&entry->lock);
    return result;
}

static void free_entry(lam_raster_cache_entry *entry)
{
    if (entry) {
        free_entry(entry->branches[0]);
        free_entry(entry->branches[1]);
    }
    free(entry);
}

void lam_raster_cache_free(lam_raster_cache *cache)
{
    free_entry(cache->root);
    cache->root = NULL;
}
