/* An ordered thread pool. Workers claim tasks one at a time, work on them in parallel, and leave
 * the results in a ring of two slots for each thread, from which they are delivered in order.
 * The buffer of a delivered result goes to the next task, so only as many grow as are needed. */
#include "base/pool.h"

#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/memory.h"

/* Address space is reserved, used or not, for each stack and each of glibc's heaps. */
enum { STACK_SIZE = 8 << 20, HEAP_SIZE = 64 << 20 };

static unsigned thread_count;

static unsigned count_processors(void)
{
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return (unsigned)CPU_COUNT(&allowed);
#endif
    const long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (unsigned)online : 1;
}

/* Under a cap on address space, as batch systems set, stacks and heaps get an eighth of it each,
 * so that the rest is left for the work. Returns how many threads that allows. */
static unsigned fit_address_space(unsigned count)
{
    struct rlimit cap;
    if (getrlimit(RLIMIT_AS, &cap) < 0 || cap.rlim_cur == RLIM_INFINITY)
        return count;
    const rlim_t budget = cap.rlim_cur / 8;
#ifdef M_ARENA_MAX
    mallopt(M_ARENA_MAX, (int)LAM_MIN(1 + budget / HEAP_SIZE, count));
#endif
    return (unsigned)LAM_MIN(LAM_MAX(budget / STACK_SIZE, 1), count);
}

void lam_threads_set(unsigned count)
{
    if (count == 0)
        count = count_processors();
    thread_count = fit_address_space(LAM_MIN(count, LAM_MAX_THREADS));
}

bool lam_thread_start(pthread_t *thread, void *(*run)(void *argument), void *argument)
{
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return false;
    const bool started = pthread_attr_setstacksize(&attributes, STACK_SIZE) == 0 &&
                         pthread_create(thread, &attributes, run, argument) == 0;
    pthread_attr_destroy(&attributes);
    return started;
}

unsigned lam_threads(void)
{
    if (thread_count == 0)
        lam_threads_set(0);
    return thread_count;
}

/* Holds a task from its claim to its delivery. A failure waits its turn like a result. */
typedef struct {
    lam_buffer result;
    lam_error err;
    bool finished, failed;
} slot;

typedef struct {
    const lam_stages *stages;
    void *context;
    lam_error *err;
    slot *slots; /* A ring, which bounds how far the work runs ahead of the deliveries. */
    size_t slot_count;

    pthread_mutex_t claiming; /* Taken before `lock`, and held during a claim. */
    pthread_mutex_t lock;     /* Guards what follows, and each slot's `finished`. */
    pthread_cond_t slot_freed;
    size_t claimed, delivered;
    unsigned active;    /* Workers that have not retired. Changed only while `claiming` is held. */
    lam_buffer *spares; /* A stack, with room for one from each slot. */
    size_t spare_count;
    bool closed; /* No more tasks are taken. */
    bool delivering, failed;
} pool;

typedef struct {
    pool *owner;
    unsigned index;
    pthread_t thread;
} worker;

/* glibc keeps what a thread frees for that thread, up to twice the largest block so far. */
static void return_freed_memory(void)
{
#ifdef __GLIBC__
    enum { LARGE_BLOCK = 1 << 20 };
    mallopt(M_MMAP_THRESHOLD, LARGE_BLOCK);
    mallopt(M_TRIM_THRESHOLD, LARGE_BLOCK);
    malloc_trim(0);
#endif
}

static bool retire(pool *self, unsigned index)
{
    if (!self->stages->retires || self->active == 1)
        return false;
    if (!self->stages->retires(self->context, index, self->active))
        return false;
    pthread_mutex_lock(&self->lock);
    self->active--;
    while (self->spare_count > 0)
        lam_buffer_free(&self->spares[--self->spare_count]);
    pthread_mutex_unlock(&self->lock);
    return_freed_memory();
    return true;
}

/* Gives NULL once the pool is closed. */
static slot *wait_for_slot(pool *self)
{
    pthread_mutex_lock(&self->lock);
    while (!self->closed && self->claimed - self->delivered >= 2 * (size_t)self->active)
        pthread_cond_wait(&self->slot_freed, &self->lock);
    slot *task = self->closed ? NULL : &self->slots[self->claimed % self->slot_count];
    if (task && self->spare_count > 0)
        task->result = self->spares[--self->spare_count];
    pthread_mutex_unlock(&self->lock);
    return task;
}

static slot *claim_next(pool *self, unsigned index)
{
    pthread_mutex_lock(&self->claiming);
    slot *task = retire(self, index) ? NULL : wait_for_slot(self);
    if (task) {
        const int status = self->stages->claim(self->context, index, &task->err);
        task->failed = status < 0;
        pthread_mutex_lock(&self->lock);
        self->closed = self->closed || status <= 0;
        self->claimed += status != 0;
        pthread_mutex_unlock(&self->lock);
        if (status == 0)
            task = NULL;
    }
    pthread_mutex_unlock(&self->claiming);
    return task;
}

/* Whoever finishes the oldest task delivers it, and any finished ones behind it. */
static void finish(pool *self, slot *task)
{
    pthread_mutex_lock(&self->lock);
    task->finished = true;
    self->closed = self->closed || task->failed;
    while (!self->delivering && !self->failed) {
        slot *oldest = &self->slots[self->delivered % self->slot_count];
        if (!oldest->finished)
            break;
        self->delivering = true;
        pthread_mutex_unlock(&self->lock);
        if (!oldest->failed && self->stages->deliver)
            oldest->failed = self->stages->deliver(self->context, lam_buffer_bytes(&oldest->result),
                                                   &oldest->err) < 0;
        pthread_mutex_lock(&self->lock);
        if (oldest->failed) {
            *self->err = oldest->err;
            self->failed = self->closed = true;
        }
        self->spares[self->spare_count++] = oldest->result;
        oldest->result = (lam_buffer){0};
        oldest->finished = self->delivering = false;
        self->delivered++;
        pthread_cond_signal(&self->slot_freed);
    }
    pthread_mutex_unlock(&self->lock);
}

static void *run_worker(void *argument)
{
    const worker *me = argument;
    pool *self = me->owner;
    for (slot *task; (task = claim_next(self, me->index));) {
        task->result.size = 0;
        if (!task->failed)
            task->failed =
                self->stages->work(self->context, me->index, &task->result, &task->err) < 0;
        if (!task->failed)
            task->failed = lam_buffer_status(&task->result, &task->err) < 0;
        finish(self, task);
    }
    return NULL;
}

int lam_pool_run_on(size_t most, const lam_stages *stages, void *context, lam_error *err)
{
    const unsigned threads = (unsigned)LAM_MIN(LAM_MAX(most, 1), lam_threads());
    lam_buffer spares[2 * LAM_MAX_THREADS];
    pool self = {.stages = stages,
                 .context = context,
                 .err = err,
                 .slot_count = 2 * (size_t)threads,
                 .spares = spares,
                 .claiming = PTHREAD_MUTEX_INITIALIZER,
                 .lock = PTHREAD_MUTEX_INITIALIZER,
                 .slot_freed = PTHREAD_COND_INITIALIZER};
    self.slots = lam_alloc(self.slot_count, sizeof *self.slots, err);
    if (!self.slots)
        return -1;
    for (size_t i = 0; i < self.slot_count; i++)
        self.slots[i].err.listener = err->listener;

    /* If the system grants fewer threads, the job only takes longer. */
    worker workers[LAM_MAX_THREADS];
    unsigned started = 1;
    pthread_mutex_lock(&self.claiming);
    for (; started < threads; started++) {
        workers[started] = (worker){.owner = &self, .index = started};
        if (!lam_thread_start(&workers[started].thread, run_worker, &workers[started]))
            break;
    }
    self.active = started;
    pthread_mutex_unlock(&self.claiming);
    workers[0] = (worker){.owner = &self};
    run_worker(&workers[0]);
    for (unsigned i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);

    for (size_t i = 0; i < self.slot_count; i++)
        lam_buffer_free(&self.slots[i].result);
    for (size_t i = 0; i < self.spare_count; i++)
        lam_buffer_free(&spares[i]);
    free(self.slots);
    return self.failed ? -1 : 0;
}

int lam_pool_run(const lam_stages *stages, void *context, lam_error *err)
{
    return lam_pool_run_on(lam_threads(), stages, context, err);
}

typedef struct {
    size_t count, grain, next;
    int (*work)(void *context, lam_chunk chunk, lam_error *err);
    void *context;
    size_t taken[LAM_MAX_THREADS];
} range;

static int claim_chunk(void *context, unsigned index, lam_error *err)
{
    (void)err;
    range *self = context;
    self->taken[index] = self->next++;
    return self->taken[index] < lam_chunk_count(self->count, self->grain);
}

static int work_chunk(void *context, unsigned index, lam_buffer *result, lam_error *err)
{
    (void)result;
    const range *self = context;
    const size_t first = self->taken[index] * self->grain;
    const lam_chunk chunk = {.first = first,
                             .end = LAM_MIN(first + self->grain, self->count),
                             .index = self->taken[index],
                             .worker = index};
    return self->work(self->context, chunk, err);
}

int lam_pool_for(size_t count, size_t grain,
                 int (*work)(void *context, lam_chunk chunk, lam_error *err), void *context,
                 lam_error *err)
{
    static const lam_stages stages = {.claim = claim_chunk, .work = work_chunk};
    range self = {.count = count, .grain = grain, .work = work, .context = context};
    const size_t chunks = lam_chunk_count(count, grain);
    return chunks ? lam_pool_run_on(chunks, &stages, &self, err) : 0;
}
