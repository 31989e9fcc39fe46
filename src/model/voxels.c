#include "model/voxels.h"

#include "base/pool.h"

void *lam_voxels_new(size_t size, const lam_voxels_class *methods, lam_error *err)
{
    lam_voxels *voxels = lam_alloc(1, size, err);
    if (voxels)
        voxels->methods = methods;
    return voxels;
}

void lam_voxels_free(lam_voxels *voxels)
{
    if (!voxels)
        return;
    if (voxels->methods->free_state)
        voxels->methods->free_state(voxels);
    if (voxels->release)
        voxels->release(voxels->adopted);
    lam_header_free(&voxels->header);
    free(voxels);
}

void lam_voxels_adopt(lam_voxels *voxels, void *thing, void (*release)(void *thing))
{
    voxels->adopted = thing;
    voxels->release = release;
}

int lam_upstream_claim(lam_upstream *upstream, lam_voxels *source, const lam_voxels *filter,
                       lam_span *batch, lam_error *err)
{
    if (filter->claimed == 0)
        lam_voxels_narrow(source, filter->header.layers);
    upstream->source = source;
    if (!upstream->scratch)
        upstream->scratch = lam_alloc(1, source->methods->scratch_size, err);
    if (!upstream->scratch || source->methods->claim(source, upstream->scratch, batch, err) < 0)
        return -1;
    source->claimed = batch->end - source->header.layers.first;
    return 0;
}

int lam_upstream_make(const lam_upstream *upstream, uint32_t z, lam_layer *layer, lam_error *err)
{
    return upstream->source->methods->make(upstream->source, upstream->scratch, z, layer, err);
}

void lam_upstream_free(lam_upstream *upstream)
{
    if (upstream->scratch)
        upstream->source->methods->free_scratch(upstream->scratch);
    free(upstream->scratch);
}

int lam_voxels_finish(lam_voxels *voxels, lam_error *err)
{
    return voxels->methods->finish ? voxels->methods->finish(voxels, err) : 0;
}

void lam_voxels_narrow(lam_voxels *voxels, lam_span span)
{
    lam_span *own = &voxels->header.layers;
    span = (lam_span){LAM_MAX(own->first, span.first), LAM_MIN(own->end, span.end)};
    if (voxels->methods->starts_anywhere && span.first < span.end)
        *own = span;
}

typedef struct {
    void *scratch;
    lam_span batch;
    lam_layer layer;
    char own_cache_line[64];
} reader;

typedef struct {
    lam_voxels *voxels;
    const lam_visitor *visitor;
    void *context;
    reader *readers;
} scan;

static void free_reader(const scan *self, reader *each)
{
    if (each->scratch)
        self->voxels->methods->free_scratch(each->scratch);
    free(each->scratch);
    each->scratch = NULL;
    lam_layer_free(&each->layer);
}

static bool retire_reader(void *context, unsigned worker, unsigned active)
{
    const scan *self = context;
    if (active <= 2 || self->voxels->batch_memory <= LAM_SCAN_MEMORY / active)
        return false;
    free_reader(self, &self->readers[worker]);
    return true;
}

static int claim_batch(void *context, unsigned worker, lam_error *err)
{
    const scan *self = context;
    lam_voxels *voxels = self->voxels;
    reader *me = &self->readers[worker];
    const lam_span all = voxels->header.layers;
    me->batch = (lam_span){all.first + voxels->claimed, all.end};
    if (me->batch.first == all.end)
        return 0;
    if (!me->scratch)
        me->scratch = lam_alloc(1, voxels->methods->scratch_size, err);
    if (!me->scratch || voxels->methods->claim(voxels, me->scratch, &me->batch, err) < 0)
        return -1;
    voxels->claimed = me->batch.end - all.first;
    return 1;
}

/* The batch's span rides at the end of its result, to be taken off at the delivery. */
static int visit_batch(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const scan *self = context;
    reader *me = &self->readers[worker];
    lam_visit visit = {.layer = &me->layer,
                       .z = me->batch.first,
                       .batch = me->batch,
                       .worker = worker,
                       .result = result};
    for (; visit.z < me->batch.end; visit.z++) {
        if (self->voxels->methods->make(self->voxels, me->scratch, visit.z, &me->layer, err) < 0)
            return -1;
        if (!self->visitor->takes_packed && lam_layer_unpack(&me->layer, err) < 0)
            return -1;
        if (self->visitor->visit(self->context, &visit, err) < 0)
            return -1;
    }
    lam_buffer_append(result, &me->batch, sizeof me->batch);
    return 0;
}

static int deliver_batch(void *context, lam_bytes result, lam_error *err)
{
    const scan *self = context;
    lam_span batch;
    result.size -= sizeof batch;
    memcpy(&batch, result.data + result.size, sizeof batch);
    if (self->visitor->deliver && self->visitor->deliver(self->context, batch, result, err) < 0)
        return -1;
    const lam_span all = self->voxels->header.layers;
    lam_progress(err, "layers", batch.end - all.first, all.end - all.first);
    return 0;
}

int lam_voxels_scan(lam_voxels *voxels, const lam_visitor *visitor, void *context, lam_error *err)
{
    static const lam_stages stages = {.claim = claim_batch,
                                      .work = visit_batch,
                                      .deliver = deliver_batch,
                                      .retires = retire_reader};
    scan self = {.voxels = voxels,
                 .visitor = visitor,
                 .context = context,
                 .readers = lam_alloc(lam_threads(), sizeof(reader), err)};
    if (!self.readers)
        return -1;
    int result = lam_pool_run(&stages, &self, err);
    if (result == 0)
        result = lam_voxels_finish(voxels, err);
    for (unsigned i = 0; i < lam_threads(); i++)
        free_reader(&self, &self.readers[i]);
    free(self.readers);
    return result;
}

typedef struct {
    uint64_t *counts;
    size_t stride; /* Between two workers' counts. */
} tallies;

static int tally_layer(void *context, const lam_visit *visit, lam_error *err)
{
    (void)err;
    const tallies *self = context;
    lam_layer_tally(visit->layer, self->counts + visit->worker * self->stride);
    return 0;
}

uint64_t *lam_voxels_tally(lam_voxels *voxels, lam_error *err)
{
    const size_t values = (size_t)lam_header_layer_shape(&voxels->header).largest + 1;
    tallies self = {.stride = values + 16};
    self.counts = lam_alloc(lam_threads(), self.stride * sizeof *self.counts, err);
    if (!self.counts ||
        lam_voxels_scan(voxels, &(lam_visitor){.visit = tally_layer, .takes_packed = true}, &self,
                        err) < 0) {
        free(self.counts);
        return NULL;
    }
    for (unsigned worker = 1; worker < lam_threads(); worker++)
        for (size_t value = 0; value < values; value++)
            self.counts[value] += self.counts[worker * self.stride + value];
    return self.counts;
}
