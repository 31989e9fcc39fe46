/* One layer of voxels, as rows of runs. Rows go up in Y, and runs go up in X.
 *
 * The runs of a row cover it: none is empty, the last ends at the width, and neighbours differ in
 * value. So equal rows are equal in memory. All zero is a layer with no room yet.
 *
 * A dithered layer may have packed voxels. Its runs of the value LAM_PACKED then stand for those,
 * in order. Only code that asks for such layers gets them, and only the functions here that say so
 * take them. */
#pragma once

#include <assert.h>
#include <stdbool.h>

#include "model/packed.h"

/* Voxels from the end of the run before, or 0, up to `end` - 1. */
typedef struct {
    uint32_t end;
    uint32_t value; /* A material's number, a grey value, or what an algorithm needs. */
} lam_run;

/* So voxels can be packed only if no material has this number. */
enum { LAM_PACKED = 255 };

typedef struct {
    uint32_t width, height;
    LAM_ARRAY(lam_run) runs;
    LAM_ARRAY(size_t) rows; /* Where each row starts in `runs`, and last where they end. */
    lam_packed packed;
} lam_layer;

typedef struct {
    const lam_run *begin, *end;
} lam_row;

static inline lam_row lam_layer_row(const lam_layer *layer, uint32_t y)
{
    return (lam_row){layer->runs.at + layer->rows.at[y], layer->runs.at + layer->rows.at[y + 1]};
}

static inline size_t lam_row_count(lam_row row)
{
    return (size_t)(row.end - row.begin);
}

/* The run that holds voxel x, by a binary search. */
static inline const lam_run *lam_row_run_at(lam_row row, uint32_t x)
{
    const lam_run *run = row.begin;
    for (size_t count = lam_row_count(row); count > 1; count -= count / 2)
        run += run[count / 2 - 1].end <= x ? count / 2 : 0;
    return run;
}

/* Starts a layer afresh, keeping its memory. It is whole once `height` rows have been added. */
LAM_CHECKED int lam_layer_start(lam_layer *layer, uint32_t width, uint32_t height, lam_error *err);

/* A row being written. */
typedef struct {
    lam_run *first, *next;
} lam_row_writer;

/* Begins the next row, with room for `max_runs` runs. */
LAM_CHECKED static inline int lam_row_begin(lam_layer *layer, size_t max_runs,
                                            lam_row_writer *writer, lam_error *err)
{
    if (LAM_RESERVE(&layer->runs, layer->runs.count + max_runs, err) < 0)
        return -1;
    writer->first = writer->next = layer->runs.at + layer->runs.count;
    return 0;
}

/* Extends the row with `value` up to `end`, which may be the same place. */
static inline void lam_row_extend(lam_row_writer *writer, uint32_t end, uint32_t value)
{
    const bool started = writer->next > writer->first;
    if (started && writer->next[-1].value == value)
        writer->next[-1].end = end;
    else if (end > (started ? writer->next[-1].end : 0))
        *writer->next++ = (lam_run){end, value};
}

/* Extends a row from voxel `x` by `count` values, after which LAM_PACKED_PADDING more may be read.
 * Where they change often they go to `packed`, unless that is NULL. It must have room for them all,
 * and be compressed after the last row. */
void lam_row_extend_by_bytes(lam_row_writer *writer, lam_packed *packed, uint32_t x,
                             const uint8_t *values, uint32_t count);

/* Ends a row that has been written up to the width. */
static inline void lam_row_end(lam_layer *layer, lam_row_writer writer)
{
    assert(writer.next[-1].end == layer->width && layer->rows.count <= layer->height);
    layer->runs.count = (size_t)(writer.next - layer->runs.at);
    layer->rows.at[layer->rows.count++] = layer->runs.count;
}

/* Makes a whole layer of one value. */
LAM_CHECKED int lam_layer_fill(lam_layer *layer, uint32_t width, uint32_t height, uint32_t value,
                               lam_error *err);

/* To and from a value for every voxel, row after row. */
LAM_CHECKED int lam_layer_from_dense(lam_layer *layer, const uint16_t *dense, uint32_t width,
                                     uint32_t height, lam_error *err);
void lam_row_to_dense(lam_row row, uint16_t *dense);

/* Turns any packed voxels into runs. */
LAM_CHECKED int lam_layer_unpack(lam_layer *layer, lam_error *err);

/* Joins neighbouring runs that have come to have the same value. */
void lam_layer_join_runs(lam_layer *layer);

/* Each value v becomes table[v]. With packed voxels, all must come out under LAM_PACKED. */
void lam_layer_map(lam_layer *layer, const uint32_t *table);

/* The number of voxels that are not 0. Takes packed voxels. */
uint64_t lam_layer_filled(const lam_layer *layer);

/* Adds to counts[v] the number of voxels that have the value v. Takes packed voxels. */
void lam_layer_tally(const lam_layer *layer, uint64_t *counts);

static inline void lam_layer_swap(lam_layer *a, lam_layer *b)
{
    const lam_layer kept = *a;
    *a = *b;
    *b = kept;
}

void lam_layer_free(lam_layer *layer);

/* Makes `out` of rule(a's value, b's value, argument), voxel by voxel. The layers are of one size
 * and `out` is neither of the others. Inline, so that each rule gets a loop with no calls in it. */
__attribute__((always_inline)) static inline int
lam_layer_merge(lam_layer *out, const lam_layer *a, const lam_layer *b,
                uint32_t (*rule)(uint32_t a, uint32_t b, uint32_t argument), uint32_t argument,
                lam_error *err)
{
    const uint32_t width = a->width, height = a->height;
    if (lam_layer_start(out, width, height, err) < 0 ||
        LAM_RESERVE(&out->runs, a->runs.count + b->runs.count, err) < 0)
        return -1;
    const lam_run *p = a->runs.at, *q = b->runs.at;
    lam_run *const runs = out->runs.at;
    size_t count = 0;
    for (uint32_t y = 0; y < height; y++) {
        /* Rows are much like their neighbours, so the processor guesses these branches well. */
        uint32_t value = rule(p->value, q->value, argument);
        for (;;) {
            const uint32_t p_end = p->end, q_end = q->end;
            uint32_t end = p_end;
            if (p_end < q_end) {
                p++;
            } else if (q_end < p_end) {
                end = q_end;
                q++;
            } else {
                p++;
                q++;
                if (end == width)
                    break;
            }
            const uint32_t next = rule(p->value, q->value, argument);
            runs[count] = (lam_run){end, value};
            count += next != value;
            value = next;
        }
        runs[count++] = (lam_run){width, value};
        out->rows.at[y + 1] = count;
    }
    out->runs.count = count;
    out->rows.count = (size_t)height + 1;
    return 0;
}
