/* Union-find with path halving. parent[i] leads toward the lowest item of i's set. */
#pragma once

#include "base/memory.h"

/* Each of `count` items alone in its set. The caller frees the array. */
static inline uint32_t *lam_union_find_new(size_t count, lam_error *err)
{
    uint32_t *parent = lam_alloc_raw(count, sizeof *parent, err);
    for (size_t i = 0; parent && i < count; i++)
        parent[i] = (uint32_t)i;
    return parent;
}

static inline uint32_t lam_union_find_root(uint32_t *parent, uint32_t item)
{
    while (parent[item] != item)
        item = parent[item] = parent[parent[item]];
    return item;
}

/* Returns the lowest item of the joined set. */
static inline uint32_t lam_union_find_union(uint32_t *parent, uint32_t a, uint32_t b)
{
    a = lam_union_find_root(parent, a);
    b = lam_union_find_root(parent, b);
    return parent[LAM_MAX(a, b)] = LAM_MIN(a, b);
}
