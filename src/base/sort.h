/* Sorting. That of 64-bit keys is quick for the short lists that meshes are full of. */
#pragma once

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"

static inline int lam_compare_keys(const void *a, const void *b)
{
    const uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static inline void lam_sort_keys(uint64_t *keys, size_t count)
{
    if (count > 32) {
        qsort(keys, count, sizeof *keys, lam_compare_keys);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        const uint64_t key = keys[i];
        size_t place = i;
        for (; place > 0 && keys[place - 1] > key; place--)
            keys[place] = keys[place - 1];
        keys[place] = key;
    }
}

/* For qsort(). Neither is NaN. */
static inline int lam_compare_doubles(const void *a, const void *b)
{
    const double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

/* The middle step of a counting sort: each count becomes the sum of those before it. */
static inline void lam_counts_to_starts(size_t *counts, size_t size)
{
    size_t total = 0;
    for (size_t i = 0; i < size; i++) {
        const size_t count = counts[i];
        counts[i] = total;
        total += count;
    }
}

typedef size_t lam_sort_key(const void *item);

/* A stable counting sort of `count` items of `size` bytes, whose keys are under `keys`, in
 * O(count + keys) time. Leaves in `ends`, which has room for `keys`, where each key's items end in
 * `to`. Sort by the minor key first to sort by two. */
LAM_ALWAYS_INLINE void lam_counting_sort(void *restrict to, const void *restrict from, size_t count,
                                         size_t size, lam_sort_key *key_of, size_t *restrict ends,
                                         size_t keys)
{
    const char *items = from;
    memset(ends, 0, keys * sizeof *ends);
    for (size_t i = 0; i < count; i++)
        ends[key_of(items + i * size)]++;
    lam_counts_to_starts(ends, keys);
    for (size_t i = 0; i < count; i++)
        memcpy((char *)to + ends[key_of(items + i * size)]++ * size, items + i * size, size);
}
