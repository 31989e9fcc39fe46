/* A source of slices, read once in build order. It works as a source of voxels does
 * (model/voxels.h): the last stage pulls batches through, on all threads. */
#pragma once

#include "base/buffer.h"
#include "model/printer.h"
#include "model/slice.h"

enum { LAM_MAX_SLICES = 10000000 };

/* The limits that a plan was made for, in mm and degrees. Any may be LAM_UNSET. */
typedef struct {
    double min_layer, max_layer, alpha, nozzle_angle, nozzle_length, max_lean, max_tilt;
} lam_plan_limits;

/* All that is known before the first slice. */
typedef struct {
    lam_plan_limits limits;
    lam_printer printer;
    bool support; /* The slices are of support, and not of a part. */
    size_t count; /* How many will come, or 0 if that is not known. */
} lam_plan_header;

void lam_plan_header_clear(lam_plan_header *header);

typedef struct lam_slices lam_slices;

/* Each thread has its own `scratch`, which starts as zeros. */
typedef struct {
    size_t scratch_size;
    /* Takes the next batch, which starts at slice `first`. Returns its size, or 0 at the proper
     * end. Claims come one at a time. */
    int (*claim)(lam_slices *self, void *scratch, uint32_t first, lam_error *err);
    /* Makes a slice of the batch, on any thread. Each is asked for once, in rising order. */
    int (*make)(lam_slices *self, void *scratch, uint32_t index, lam_slice *slice, lam_error *err);
    void (*free_scratch)(void *scratch);  /* May be NULL. */
    void (*free_state)(lam_slices *self); /* May be NULL. */
} lam_slices_class;

/* The first member of every source's own struct. */
struct lam_slices {
    const lam_slices_class *methods;
    lam_plan_header header;
};

/* Allocates `size` bytes of zeros that start with a lam_slices, and clears its header. */
LAM_CHECKED void *lam_slices_new(size_t size, const lam_slices_class *methods, lam_error *err);
void lam_slices_free(lam_slices *slices); /* Accepts NULL. */

/* A slice on its way through lam_slices_scan(). */
typedef struct {
    lam_slice *slice; /* May be changed, or swapped for another. */
    uint32_t index;
    unsigned worker;    /* Below lam_threads(). */
    lam_buffer *result; /* Of its batch. */
} lam_slice_visit;

typedef struct {
    /* Sees every slice, on any thread. May be NULL. */
    int (*visit)(void *context, const lam_slice_visit *visit, lam_error *err);
    /* Takes each batch's result, one at a time and in order. May be NULL. */
    int (*deliver)(void *context, lam_bytes result, lam_error *err);
} lam_slice_visitor;

/* Reads a source to its end. Success means that it was whole. */
LAM_CHECKED int lam_slices_scan(lam_slices *slices, const lam_slice_visitor *visitor, void *context,
                                lam_error *err);

/* The same, but `take` gets the slices one at a time and in order, and may change or swap them. */
LAM_CHECKED int lam_slices_each(lam_slices *slices,
                                int (*take)(void *context, lam_slice *slice, lam_error *err),
                                void *context, lam_error *err);

/* A source that changes each slice of another, on any thread, with scratch that starts as zeros.
 * `from` must outlive the source. */
typedef struct {
    size_t scratch_size;
    int (*change)(void *context, void *scratch, uint32_t index, lam_slice *slice, lam_error *err);
    void (*free_scratch)(void *scratch); /* May be NULL. */
    void *context;
} lam_slice_filter;

LAM_CHECKED lam_slices *lam_slices_filter(lam_slices *from, const lam_slice_filter *filter,
                                          lam_error *err);
