#include "toolpath/raster_cache.h"

#include <string.h>

#include "base/hash.h"

/* A tree that branches on the bits of fingerprints, which keep it shallow. */
struct lam_memo_entry {
    lam_fingerprint outline;
    lam_memo_entry *branches[2];
    pthread_mutex_t lock; /* Of what follows. */
    bool solved;
    lam_raster_answer answer;
};

static void stir(lam_fingerprint *print, uint64_t word)
{
    *print = (lam_fingerprint){print->high + lam_hash(print->low, word),
                               print->low + lam_hash(word, print->high)};
}

lam_fingerprint lam_rings_fingerprint(const lam_rings *rings)
{
    lam_fingerprint print = {rings->points.count, rings->ends.count};
    for (size_t i = 0; i < rings->ends.count; i++)
        stir(&print, rings->ends.at[i]);
    for (size_t i = 0; i < rings->points.count; i++) {
        uint64_t words[2];
        memcpy(words, &rings->points.at[i], sizeof words);
        stir(&print, words[0]);
        stir(&print, words[1]);
    }
    return print;
}

static lam_memo_entry *find_or_add(lam_raster_memo *memo, lam_fingerprint outline, lam_error *err)
{
    lam_memo_entry **link = &memo->root;
    for (uint64_t bits = outline.low; *link; bits >>= 1) {
        if ((*link)->outline.low == outline.low && (*link)->outline.high == outline.high)
            return *link;
        link = &(*link)->branches[bits & 1];
    }
    if ((*link = lam_alloc(1, sizeof **link, err)))
        **link = (lam_memo_entry){outline, .lock = PTHREAD_MUTEX_INITIALIZER};
    return *link;
}

int lam_raster_memo_get(lam_raster_memo *memo, lam_fingerprint outline,
                        int (*solve)(void *context, lam_raster_answer *answer, lam_error *err),
                        void *context, lam_raster_answer *answer, lam_error *err)
{
    pthread_mutex_lock(&memo->lock);
    lam_memo_entry *entry = find_or_add(memo, outline, err);
    pthread_mutex_unlock(&memo->lock);
    if (!entry)
        return -1;
    pthread_mutex_lock(&entry->lock);
    const int result = entry->solved ? 0 : solve(context, &entry->answer, err);
    entry->solved = result == 0;
    *answer = entry->answer;
    pthread_mutex_unlock(&entry->lock);
    return result;
}

static void free_entry(lam_memo_entry *entry)
{
    if (entry) {
        free_entry(entry->branches[0]);
        free_entry(entry->branches[1]);
    }
    free(entry);
}

void lam_raster_memo_free(lam_raster_memo *memo)
{
    free_entry(memo->root);
    memo->root = NULL;
}
