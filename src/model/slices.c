#include "model/slices.h"

#include <pthread.h>

#include "base/pool.h"

void lam_plan_header_clear(lam_plan_header *header)
{
    *header = (lam_plan_header){.limits = {.min_layer = LAM_UNSET,
                                           .max_layer = LAM_UNSET,
                                           .alpha = LAM_UNSET,
                                           .nozzle_angle = LAM_UNSET,
                                           .nozzle_length = LAM_UNSET,
                                           .max_lean = LAM_UNSET,
                                           .max_tilt = LAM_UNSET}};
    lam_printer_clear(&header->printer);
}

void *lam_slices_new(size_t size, const lam_slices_class *methods, lam_error *err)
{
    lam_slices *slices = lam_alloc(1, size, err);
    if (slices) {
        slices->methods = methods;
        lam_plan_header_clear(&slices->header);
    }
    return slices;
}

void lam_slices_free(lam_slices *slices)
{
    if (slices && slices->methods->free_state)
        slices->methods->free_state(slices);
    free(slices);
}

static void free_scratch(void *scratch, void (*clear)(void *scratch))
{
    if (scratch && clear)
        clear(scratch);
    free(scratch);
}

typedef struct {
    void *scratch;
    uint32_t first, end;
    lam_slice slice;
    char own_cache_line[64];
} reader;

typedef struct {
    lam_slices *slices;
    const lam_slice_visitor *visitor;
    void *context;
    reader *readers;
    uint32_t claimed;
} scan;

static int claim_batch(void *context, unsigned worker, lam_error *err)
{
    scan *self = context;
    reader *me = &self->readers[worker];
    if (!me->scratch && !(me->scratch = lam_alloc(1, self->slices->methods->scratch_size, err)))
        return -1;
    const int count = self->slices->methods->claim(self->slices, me->scratch, self->claimed, err);
    if (count <= 0)
        return count;
    me->first = self->claimed;
    me->end = self->claimed += (uint32_t)count;
    if (me->end > LAM_MAX_SLICES)
        return lam_fail(err, LAM_ELIMIT, "more layers than the limit of %d", LAM_MAX_SLICES);
    if (self->slices->header.count > 0)
        lam_progress(err, "layers", me->end, self->slices->header.count);
    return 1;
}

static int visit_batch(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const scan *self = context;
    reader *me = &self->readers[worker];
    lam_slice_visit visit = {.slice = &me->slice, .worker = worker, .result = result};
    for (visit.index = me->first; visit.index < me->end; visit.index++) {
        if (self->slices->methods->make(self->slices, me->scratch, visit.index, &me->slice, err) <
            0)
            return -1;
        if (self->visitor->visit && self->visitor->visit(self->context, &visit, err) < 0)
            return -1;
    }
    return 0;
}

static int deliver_batch(void *context, lam_bytes result, lam_error *err)
{
    const scan *self = context;
    return self->visitor->deliver ? self->visitor->deliver(self->context, result, err) : 0;
}

int lam_slices_scan(lam_slices *slices, const lam_slice_visitor *visitor, void *context,
                    lam_error *err)
{
    static const lam_stages stages = {
        .claim = claim_batch, .work = visit_batch, .deliver = deliver_batch};
    scan self = {.slices = slices,
                 .visitor = visitor,
                 .context = context,
                 .readers = lam_alloc(lam_threads(), sizeof(reader), err)};
    if (!self.readers)
        return -1;
    const int result = lam_pool_run(&stages, &self, err);
    for (unsigned i = 0; i < lam_threads(); i++) {
        free_scratch(self.readers[i].scratch, slices->methods->free_scratch);
        lam_slice_free(&self.readers[i].slice);
    }
    free(self.readers);
    return result;
}

/* A slice that waits for its turn. These are used again, and all are freed at the end. */
typedef struct queued_slice {
    lam_slice slice;
    struct queued_slice *next_free, *next_made;
} queued_slice;

typedef struct {
    int (*take)(void *context, lam_slice *slice, lam_error *err);
    void *context;
    pthread_mutex_t lock;
    queued_slice *free, *made;
} slice_queue;

static int enqueue_slice(void *context, const lam_slice_visit *visit, lam_error *err)
{
    slice_queue *self = context;
    pthread_mutex_lock(&self->lock);
    queued_slice *own = self->free;
    if (own) {
        self->free = own->next_free;
    } else if ((own = lam_alloc(1, sizeof *own, err))) {
        own->next_made = self->made;
        self->made = own;
    }
    pthread_mutex_unlock(&self->lock);
    if (!own)
        return -1;
    lam_slice_swap(&own->slice, visit->slice);
    lam_buffer_append(visit->result, &own, sizeof(void *));
    return 0;
}

static int dequeue_slices(void *context, lam_bytes result, lam_error *err)
{
    slice_queue *self = context;
    for (size_t at = 0; at < result.size; at += sizeof(void *)) {
        queued_slice *own;
        memcpy(&own, result.data + at, sizeof(void *));
        if (self->take(self->context, &own->slice, err) < 0)
            return -1;
        pthread_mutex_lock(&self->lock);
        own->next_free = self->free;
        self->free = own;
        pthread_mutex_unlock(&self->lock);
    }
    return 0;
}

int lam_slices_each(lam_slices *slices,
                    int (*take)(void *context, lam_slice *slice, lam_error *err), void *context,
                    lam_error *err)
{
    slice_queue self = {.take = take, .context = context, .lock = PTHREAD_MUTEX_INITIALIZER};
    const lam_slice_visitor visitor = {.visit = enqueue_slice, .deliver = dequeue_slices};
    const int result = lam_slices_scan(slices, &visitor, &self, err);
    while (self.made) {
        queued_slice *own = self.made;
        self.made = own->next_made;
        lam_slice_free(&own->slice);
        free(own);
    }
    return result;
}

typedef struct {
    lam_slices base;
    lam_slices *from;
    lam_slice_filter filter;
} filtered;

typedef struct {
    const filtered *owner;
    void *inner, *own;
} filter_scratch;

static int claim_filtered(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    const filtered *self = (const filtered *)slices;
    filter_scratch *work = scratch;
    if (!work->owner)
        *work = (filter_scratch){.owner = self,
                                 .inner = lam_alloc(1, self->from->methods->scratch_size, err),
                                 .own = lam_alloc(1, self->filter.scratch_size, err)};
    if (!work->inner || !work->own)
        return -1;
    return self->from->methods->claim(self->from, work->inner, first, err);
}

static int make_filtered(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                         lam_error *err)
{
    const filtered *self = (const filtered *)slices;
    const filter_scratch *work = scratch;
    if (self->from->methods->make(self->from, work->inner, index, slice, err) < 0)
        return -1;
    return self->filter.change(self->filter.context, work->own, index, slice, err);
}

static void free_filter_scratch(void *scratch)
{
    const filter_scratch *work = scratch;
    if (!work->owner)
        return;
    free_scratch(work->inner, work->owner->from->methods->free_scratch);
    free_scratch(work->own, work->owner->filter.free_scratch);
}

lam_slices *lam_slices_filter(lam_slices *from, const lam_slice_filter *filter, lam_error *err)
{
    static const lam_slices_class methods = {.scratch_size = sizeof(filter_scratch),
                                             .claim = claim_filtered,
                                             .make = make_filtered,
                                             .free_scratch = free_filter_scratch};
    filtered *self = lam_slices_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->base.header = from->header;
    self->from = from;
    self->filter = *filter;
    return &self->base;
}
