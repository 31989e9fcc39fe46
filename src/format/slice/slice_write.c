/* Writes horizontal slices for SLC and CLI, whose headers hold totals that are known only after the
 * last layer. Layers are encoded on all threads, then stacked in order, with empty layers in any
 * gap, and spooled. Then the header is written, and the spool is copied after it. */
#include "format/slice/slice_write.h"

#include <assert.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/spool.h"
#include "base/words.h"
#include "format/core/slice_read.h"
#include "format/syntax/digits.h"
#include "model/origin.h"

enum { SPOOL_MEMORY = 1 << 20, CHUNK_SIZE = 128 << 10, MAX_FILLERS = 100000 };

/* Stands before each layer's shapes in the result of a batch. */
typedef struct {
    double bottom, top;
    lam_rectangle bounds;
    size_t size, paths;
    uint32_t index, contours;
} layer_record;

typedef struct {
    const lam_slice_writer *writer;
    void *context;
    lam_spool *spool;
    lam_buffer chunk;
    lam_slice_totals totals;
    uint64_t paths;
} job;

/* A flat layer may still have an origin and an X axis of its own. */
static int make_horizontal(lam_slice *slice, const char *format, lam_error *err)
{
    const lam_plane own = slice->top;
    if (lam_slice_is_horizontal(slice))
        return 0;
    slice->top = lam_plane_horizontal(own.origin.z);
    if (!lam_slice_is_horizontal(slice) || lam_distance(own.normal, slice->top.normal) > 1e-12)
        return lam_fail(err, LAM_EDATA,
                        "layer %" PRIu32 " is tilted or a wedge, which %s cannot hold; write it "
                        "with --to plan",
                        slice->id, format);
    lam_points *lists[] = {&slice->contours.points, &slice->paths.points};
    for (size_t list = 0; list < LAM_COUNT(lists); list++) {
        for (size_t i = 0; i < lists[list]->count; i++) {
            const lam_vec point = lam_plane_point(&own, lists[list]->at[i]);
            lists[list]->at[i] = (lam_point){point.x, point.y};
        }
    }
    return 0;
}

static lam_rectangle bounds_of(const lam_slice *slice, bool with_paths)
{
    const lam_points *rings = &slice->contours.points, *paths = &slice->paths.points;
    const lam_rectangle a = lam_polyline_bounds((lam_polyline){rings->at, rings->count});
    const lam_rectangle b =
        lam_polyline_bounds((lam_polyline){paths->at, with_paths ? paths->count : 0});
    return (lam_rectangle){.min = {fmin(a.min.x, b.min.x), fmin(a.min.y, b.min.y)},
                           .max = {fmax(a.max.x, b.max.x), fmax(a.max.y, b.max.y)}};
}

static int encode_slice(void *context, const lam_slice_visit *visit, lam_error *err)
{
    const lam_slice_writer *writer = ((const job *)context)->writer;
    lam_slice *slice = visit->slice;
    if (make_horizontal(slice, writer->name, err) < 0)
        return -1;
    layer_record own = {.bottom = slice->top.origin.z - slice->thickness,
                        .top = slice->top.origin.z,
                        .bounds = bounds_of(slice, writer->holds_paths),
                        .paths = slice->paths.list.count,
                        .index = slice->id,
                        .contours = (uint32_t)slice->contours.ends.count};
    const double max_abs = fmax(fmax(fmax(-own.bounds.min.x, -own.bounds.min.y), -own.bottom),
                                fmax(fmax(own.bounds.max.x, own.bounds.max.y), own.top));
    if (max_abs > LAM_SLICE_REACH)
        return lam_fail(err, LAM_ELIMIT, "layer %" PRIu32 " reaches past the limit of %g mm",
                        slice->id, LAM_SLICE_REACH);
    const size_t start = visit->result->size;
    lam_buffer_append(visit->result, &own, sizeof own);
    writer->put_shapes(visit->result, slice);
    if (lam_buffer_status(visit->result, err) < 0)
        return -1;
    own.size = visit->result->size - start - sizeof own;
    memcpy(visit->result->data + start, &own, sizeof own);
    return 0;
}

static int spool_chunk(job *self, lam_error *err)
{
    if (lam_buffer_status(&self->chunk, err) < 0 ||
        lam_spool_add(self->spool, lam_buffer_bytes(&self->chunk), err) < 0)
        return -1;
    self->totals.bytes += self->chunk.size;
    self->chunk.size = 0;
    return 0;
}

/* Adds a layer on top of the last one. */
static int stack_layer(job *self, double top, uint32_t contours, lam_bytes shapes, lam_error *err)
{
    self->writer->put_layer(self->context, &self->chunk, self->totals.box.max.z, top, contours);
    if (shapes.size > 0)
        lam_buffer_append(&self->chunk, shapes.data, shapes.size);
    self->totals.box.max.z = top;
    self->totals.layers++;
    return self->chunk.size < CHUNK_SIZE ? 0 : spool_chunk(self, err);
}

/* Empty layers are as thick as the next one if they fit so, which keeps even layers even. */
static int fill_gap(job *self, const layer_record *next, lam_error *err)
{
    const double start = self->totals.box.max.z, gap = next->bottom - start;
    const double step = next->top - next->bottom, steps = rint(gap / step);
    const bool even = steps >= 1 && steps <= MAX_FILLERS && fabs(gap / step - steps) < 0.01 &&
                      step > lam_height_slack(fabs(start) + gap);
    const uint32_t count = even ? (uint32_t)steps : 1;
    for (uint32_t i = 1; i <= count; i++) {
        const double top = lam_stored_height(start + gap * i / count);
        if (stack_layer(self, top, 0, (lam_bytes){0}, err) < 0)
            return -1;
    }
    return 0;
}

static int place_layer(job *self, const layer_record *own, lam_bytes shapes, lam_error *err)
{
    lam_box *box = &self->totals.box;
    const double slack = lam_height_slack(own->bottom), top = lam_stored_height(own->top);
    if (self->totals.layers == 0)
        box->min.z = box->max.z = lam_stored_height(fabs(own->bottom) < 1e-12 ? 0 : own->bottom);
    if (own->bottom < box->max.z - slack)
        return lam_fail(err, LAM_EDATA,
                        "layer %" PRIu32 " starts at %.9g mm, below the top of the one before it, "
                        "which %s cannot hold; write it with --to plan",
                        own->index, own->bottom, self->writer->name);
    if (own->bottom > box->max.z + slack && fill_gap(self, own, err) < 0)
        return -1;
    if (!(top > box->max.z))
        return lam_fail(err, LAM_ELIMIT,
                        "layer %" PRIu32 " is too thin for %s to store at a height of %.9g mm; "
                        "write it with --to plan",
                        own->index, self->writer->name, top);
    box->min.x = fmin(box->min.x, own->bounds.min.x);
    box->min.y = fmin(box->min.y, own->bounds.min.y);
    box->max.x = fmax(box->max.x, own->bounds.max.x);
    box->max.y = fmax(box->max.y, own->bounds.max.y);
    self->paths += own->paths;
    return stack_layer(self, top, own->contours, shapes, err);
}

static int place_batch(void *context, lam_bytes result, lam_error *err)
{
    layer_record own;
    for (size_t at = 0; at < result.size; at += sizeof own + own.size) {
        memcpy(&own, result.data + at, sizeof own);
        assert(at + sizeof own + own.size <= result.size);
        const lam_bytes shapes = {result.data + at + sizeof own, own.size};
        if (place_layer(context, &own, shapes, err) < 0)
            return -1;
    }
    return 0;
}

static int write_file(job *self, lam_output *out, lam_error *err)
{
    lam_box *box = &self->totals.box;
    if (box->min.x > box->max.x)
        box->min.x = box->min.y = box->max.x = box->max.y = 0;
    if (self->paths > 0 && !self->writer->holds_paths)
        lam_warn(err, "%s holds no paths, so %" PRIu64 " %s left out; cli and plan keep them",
                 self->writer->name, self->paths, self->paths == 1 ? "is" : "are");
    if (lam_box_needs_doubles(*box))
        lam_warn(err,
                 "%s is written in floats, so this far from the origin points move by up to %s mm; "
                 "write it with --to plan, or move the part with 'lamvox transform --translate'",
                 self->writer->name, lam_format_rounded(0x1p-24 * lam_box_max_abs(*box), 2).text);
    self->writer->put_header(self->context, out, &self->totals);
    for (size_t i = 0; i < lam_spool_count(self->spool); i++) {
        lam_bytes chunk;
        if (lam_spool_get(self->spool, i, &self->chunk, &chunk, err) < 0 ||
            lam_output_status(out, err) < 0)
            return -1;
        lam_output_write(out, chunk.data, chunk.size);
    }
    if (self->writer->put_ending)
        self->writer->put_ending(out, &self->totals);
    return lam_output_status(out, err);
}

int lam_write_horizontal_slices(lam_output *out, lam_slices *slices, const lam_slice_writer *writer,
                                void *context, lam_error *err)
{
    static const lam_slice_visitor visitor = {.visit = encode_slice, .deliver = place_batch};
    job self = {.writer = writer,
                .context = context,
                .spool = lam_spool_new(SPOOL_MEMORY, err),
                .totals = {.box = lam_box_empty(), .support = slices->header.support}};
    if (!self.spool)
        return -1;
    self.totals.box.min.z = self.totals.box.max.z = 0;
    int result = lam_slices_scan(slices, &visitor, &self, err);
    if (result == 0)
        result = spool_chunk(&self, err);
    if (result == 0)
        result = write_file(&self, out, err);
    lam_spool_free(self.spool);
    lam_buffer_free(&self.chunk);
    return result;
}

void lam_put_float_points(lam_buffer *out, lam_polyline line)
{
    lam_error ignored; /* The buffer remembers. */
    uint8_t *to = lam_buffer_room(out, 8 * line.count, &ignored);
    if (!to)
        return;
    for (size_t i = 0; i < line.count; i++)
        memcpy(to + 8 * i, (float[]){(float)line.at[i].x, (float)line.at[i].y}, 8);
    out->size += 8 * line.count;
}

/* Without zeros at the end, and never as "-0". */
static char *put_fixed(char *to, double value, int decimals)
{
    char *end = to + snprintf(to, sizeof(lam_digits), "%.*f", decimals, value);
    while (end[-1] == '0')
        end--;
    end -= end[-1] == '.';
    if (end != to + 2 || to[0] != '-' || to[1] != '0')
        return end;
    *to = '0';
    return to + 1;
}

static char *put_plain(char *to, float value)
{
    const double size = fabs((double)value);
    if (size == 0 || (size >= 1e-4 && size < 1e6))
        return lam_put_float(to, value);
    return put_fixed(to, (double)value, size < 1 ? 15 : 4);
}

void lam_put_text_points(lam_buffer *out, lam_polyline line, char before, char between)
{
    lam_error ignored; /* The buffer remembers. */
    for (size_t i = 0; i < line.count; i++) {
        char *const start = (char *)lam_buffer_room(out, 2 * sizeof(lam_digits) + 2, &ignored);
        if (!start)
            return;
        *start = before;
        char *to = put_plain(start + 1, (float)line.at[i].x);
        *to = between;
        out->size += (size_t)(put_plain(to + 1, (float)line.at[i].y) - start);
    }
}

lam_digits lam_height_text(double z)
{
    lam_digits digits;
    *put_fixed(digits.text, z, fabs(z) < 1000 ? 11 : 5) = '\0';
    return digits;
}
