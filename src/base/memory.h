/* Allocation with checked sizes, and arrays that grow. Release everything with free(). */
#pragma once

#include <stddef.h>
#include <stdlib.h>

#include "base/error.h"

#define LAM_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define LAM_MIN(a, b) ((a) < (b) ? (a) : (b))
#define LAM_MAX(a, b) ((a) > (b) ? (a) : (b))

/* For a function that takes callbacks: once it is inlined, they are known, and can be inlined too.
 */
#define LAM_ALWAYS_INLINE static inline __attribute__((always_inline))

/* Room for `count` items of `size` bytes, all zero. A count of 0 is valid. */
LAM_CHECKED void *lam_alloc(size_t count, size_t size, lam_error *err);

/* The same, not cleared. */
LAM_CHECKED void *lam_alloc_raw(size_t count, size_t size, lam_error *err);

LAM_CHECKED char *lam_strdup(const char *text, lam_error *err);

/* A growing array is a struct with these members; all zero is an empty one. */
#define LAM_ARRAY(type)                                                                            \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }

/* Serves LAM_RESERVE. `pointer` is the address of the array's pointer. */
LAM_CHECKED int lam_grow(void *pointer, size_t *capacity, size_t wanted, size_t size,
                         lam_error *err);

/* Makes room for `wanted` items in all, keeping those present. Gives 0 or -1. */
#define LAM_RESERVE(array, wanted, err)                                                            \
    ((array)->at && (wanted) <= (array)->capacity                                                  \
         ? 0                                                                                       \
         : lam_grow(&(array)->at, &(array)->capacity, (wanted), sizeof *(array)->at, (err)))

/* Appends one item. Gives 0 or -1. */
#define LAM_PUSH(array, item, err)                                                                 \
    (LAM_RESERVE(array, (array)->count + 1, err) < 0                                               \
         ? -1                                                                                      \
         : ((array)->at[(array)->count++] = (item), 0))

/* Serves LAM_COPY. */
void lam_copy_items(void *to, const void *from, size_t count, size_t size);

/* Makes one array equal to another of its type. Gives 0 or -1. */
#define LAM_COPY(to, from, err)                                                                    \
    (LAM_RESERVE(to, (from)->count, err) < 0                                                       \
         ? -1                                                                                      \
         : (lam_copy_items((to)->at, (from)->at, (to)->count = (from)->count, sizeof *(to)->at),   \
            0))
