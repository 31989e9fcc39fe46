/* The fingerprint in a manifest would not do for this, since images may be edited or replaced. */
#include <stdatomic.h>

#include "base/hash.h"
#include "base/pool.h"
#include "format/stack/stack.h"

enum { FILES_IN_A_CHUNK = 32 };

typedef struct {
    const lam_stack *stack;
    _Atomic uint64_t sum; /* Of the files' hashes, which come in any order. */
} hasher;

static int hash_files(void *context, lam_chunk chunk, lam_error *err)
{
    hasher *self = context;
    const lam_stack *stack = self->stack;
    lam_buffer file = {0};
    int status = 0;
    for (size_t slot = chunk.first; slot < chunk.end && status == 0; slot++) {
        if (stack->files[slot] < 0)
            continue;
        status = lam_archive_load(&stack->archive, (size_t)stack->files[slot], &file, err);
        if (status == 0)
            atomic_fetch_add(&self->sum, lam_hash_bytes(slot, file.data, file.size));
    }
    lam_buffer_free(&file);
    return status;
}

int lam_stack_digest(const lam_stack *stack, uint64_t *hash, lam_error *err)
{
    hasher self = {.stack = stack};
    const size_t slots = (size_t)stack->count * stack->series;
    if (lam_pool_for(slots, FILES_IN_A_CHUNK, hash_files, &self, err) < 0)
        return -1;
    const uint8_t traits[] = {stack->flip_x, stack->flip_y, stack->split, stack->has_legend,
                              stack->by_grey};
    *hash = lam_hash_bytes(lam_hash_bytes(self.sum, traits, sizeof traits), stack->legend,
                           sizeof stack->legend);
    return 0;
}
