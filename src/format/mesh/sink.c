#include "format/mesh/sink.h"

#include <assert.h>

#include "base/memory.h"
#include "base/pool.h"

enum { ROWS_PER_TASK = 8192, FLUSH_SIZE = 256 << 10 };

typedef struct {
    lam_mesh_sink *sink;
    lam_mesh_row_writer *make;
    const void *context;
    size_t next, end;
    struct {
        size_t first;
        lam_buffer rows;
    } workers[LAM_MAX_THREADS];
} job;

static int append_rows(lam_buffer *text, size_t first, size_t end, lam_mesh_row_writer *make,
                       const void *context, lam_error *err)
{
    char *const start = (char *)lam_buffer_room(text, (end - first) * LAM_MESH_MAX_ROW, err);
    if (!start)
        return -1;
    char *to = start;
    for (size_t i = first; i < end; i++)
        to = make(context, i, to);
    assert((size_t)(to - start) <= (end - first) * LAM_MESH_MAX_ROW);
    text->size += (size_t)(to - start);
    return 0;
}

static int emit(const lam_mesh_sink *sink, lam_bytes bytes, lam_error *err)
{
    if (sink->zip)
        lam_zip_put(sink->zip, bytes);
    else
        lam_output_write(sink->out, bytes.data, bytes.size);
    return lam_output_status(sink->out, err);
}

static int flush(lam_mesh_sink *sink, lam_error *err)
{
    if (sink->text.size == 0)
        return lam_buffer_status(&sink->text, err);
    lam_buffer compressed = {0};
    int result = lam_buffer_status(&sink->text, err);
    if (result == 0 && sink->zip)
        result = lam_zip_compress(lam_buffer_bytes(&sink->text), &compressed, err);
    if (result == 0)
        result = emit(sink, lam_buffer_bytes(sink->zip ? &compressed : &sink->text), err);
    lam_buffer_free(&compressed);
    sink->text.size = 0;
    return result;
}

static int claim(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    job *self = context;
    self->workers[worker].first = self->next;
    self->next += ROWS_PER_TASK;
    return self->workers[worker].first < self->end;
}

static int work(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    job *self = context;
    const size_t first = self->workers[worker].first,
                 end = LAM_MIN(first + ROWS_PER_TASK, self->end);
    lam_buffer *rows = self->sink->zip ? &self->workers[worker].rows : result;
    rows->size = 0;
    if (append_rows(rows, first, end, self->make, self->context, err) < 0)
        return -1;
    return self->sink->zip ? lam_zip_compress(lam_buffer_bytes(rows), result, err) : 0;
}

static int deliver(void *context, lam_bytes result, lam_error *err)
{
    const job *self = context;
    return emit(self->sink, result, err);
}

int lam_mesh_sink_rows(lam_mesh_sink *sink, size_t first, size_t end, lam_mesh_row_writer *make,
                       const void *context, lam_error *err)
{
    assert(first <= end);
    const bool few = end - first <= ROWS_PER_TASK;
    if ((!few || sink->text.size > FLUSH_SIZE) && flush(sink, err) < 0)
        return -1;
    if (few)
        return append_rows(&sink->text, first, end, make, context, err);
    job self = {.sink = sink, .make = make, .context = context, .next = first, .end = end};
    const int result =
        lam_pool_run(&(lam_stages){.claim = claim, .work = work, .deliver = deliver}, &self, err);
    for (size_t i = 0; i < LAM_COUNT(self.workers); i++)
        lam_buffer_free(&self.workers[i].rows);
    return result;
}

int lam_mesh_sink_close(lam_mesh_sink *sink, int result, lam_error *err)
{
    if (result == 0)
        result = flush(sink, err);
    lam_buffer_free(&sink->text);
    return result;
}
