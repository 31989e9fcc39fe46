/* Threads whose results, and whose first error, do not depend on how many there are. */
#pragma once

#include <pthread.h>
#include <stddef.h>

#include "base/buffer.h"
#include "base/error.h"

enum { LAM_MAX_THREADS = 256 };

/* The number of workers in every pool; 0 means one for each processor that we may run on.
 * A cap on address space may leave room for fewer. Set it while no pool runs. */
void lam_threads_set(unsigned count);
unsigned lam_threads(void);

/* Starts a thread whose stack has a fixed size, whatever `ulimit -s` says. */
bool lam_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument);

/* Work on a stream of tasks. `worker` is below lam_threads(), and indexes scratch space: one
 * thread has it from the claim of a task to the end of its work. */
typedef struct {
    /* Takes the next task: 1, or 0 when none is left. One at a time, so in order. */
    int (*claim)(void *context, unsigned worker, lam_error *err);
    /* Does the task, beside others, and may leave bytes in the empty buffer `result`. */
    int (*work)(void *context, unsigned worker, lam_buffer *result, lam_error *err);
    /* Takes the results one at a time, in the order of the claims. May be NULL. */
    int (*deliver)(void *context, lam_bytes result, lam_error *err);
    /* Asked before a claim, while `active` workers are left and that is more than one. If it says
     * so, this worker takes no more tasks. May be NULL. */
    bool (*retires)(void *context, unsigned worker, unsigned active);
} lam_stages;

LAM_CHECKED int lam_pool_run(const lam_stages *stages, void *context, lam_error *err);

/* The same on no more than `most` threads, and on one if that is 0. */
LAM_CHECKED int lam_pool_run_on(size_t most, const lam_stages *stages, void *context,
                                lam_error *err);

/* Items `first` to `end` - 1, which are chunk number `index` of a larger range. */
typedef struct {
    size_t first, end, index;
    unsigned worker;
} lam_chunk;

static inline size_t lam_chunk_count(size_t count, size_t grain)
{
    return (count + grain - 1) / grain;
}

/* Cuts `count` items into chunks of `grain`, and works on them in parallel. The chunks are the
 * same for any number of threads, so sums kept by chunk are too. */
LAM_CHECKED int lam_pool_for(size_t count, size_t grain,
                             int (*work)(void *context, lam_chunk chunk, lam_error *err),
                             void *context, lam_error *err);
