#include "base/memory.h"

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>

enum { HUGE_PAGE = 2 << 20 };

/* Faulting a large block in by 4 KiB pages costs more than filling it. */
static void prefer_huge_pages(char *block, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    const size_t lead = -(uintptr_t)block % HUGE_PAGE;
    if (bytes >= lead + HUGE_PAGE)
        madvise(block + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#else
    (void)block;
    (void)bytes;
#endif
}

/* The product, at least 1, or 0 if no block can be that large. */
static size_t checked_bytes(size_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > PTRDIFF_MAX)
        return 0;
    return bytes ? bytes : 1;
}

static void *no_memory(size_t count, size_t size, lam_error *err)
{
    lam_fail(err, LAM_ENOMEM, "out of memory: %.0f MB more are needed",
             1 + (double)count * (double)size / 1e6);
    return NULL;
}

void *lam_alloc(size_t count, size_t size, lam_error *err)
{
    const size_t bytes = checked_bytes(count, size);
    void *block = bytes ? calloc(1, bytes) : NULL;
    if (!block)
        return no_memory(count, size, err);
    prefer_huge_pages(block, bytes);
    return block;
}

void *lam_alloc_raw(size_t count, size_t size, lam_error *err)
{
    const size_t bytes = checked_bytes(count, size);
    void *block = bytes ? malloc(bytes) : NULL;
    if (!block)
        return no_memory(count, size, err);
    prefer_huge_pages(block, bytes);
    return block;
}

char *lam_strdup(const char *text, lam_error *err)
{
    char *copy = strdup(text);
    return copy ? copy : no_memory(strlen(text), 1, err);
}

int lam_grow(void *pointer, size_t *capacity, size_t wanted, size_t size, lam_error *err)
{
    const size_t count = LAM_MAX(wanted, *capacity + *capacity / 2 + 16);
    const size_t bytes = checked_bytes(count, size);
    void *block;
    memcpy(&block, pointer, sizeof block);
    block = bytes ? realloc(block, bytes) : NULL;
    if (!block) {
        no_memory(count, size, err);
        return -1;
    }
    memcpy(pointer, &block, sizeof block);
    *capacity = count;
    return 0;
}

void lam_copy_items(void *to, const void *from, size_t count, size_t size)
{
    if (count > 0)
        memcpy(to, from, count * size);
}
