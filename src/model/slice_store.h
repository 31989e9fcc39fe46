/* The slices of a plan, to be read again in any order and from any thread. Their points lie in a
 * spool, so memory does not follow them. All zero is an empty store. */
#pragma once

#include "base/spool.h"
#include "model/slices.h"

/* What is known of a slice without reading it. */
typedef struct {
    lam_box box;        /* Of the material within its contours. */
    double bottom, top; /* Of a flat slice, even an empty one; else those of the box. */
    uint32_t section;
    bool flat; /* It faces straight up, and has one thickness. */
} lam_slice_store_entry;

typedef struct {
    lam_plan_header header;
    LAM_ARRAY(lam_slice_store_entry) entries; /* In build order. */
    lam_box box, reach;                       /* Of the material, and of that and the paths. */
    uint64_t hash;                            /* Of the slices' planes and contours. */
    lam_spool *spool;
} lam_slice_store;

/* Reads a source to its end, into an empty store. A flat slice whose bottom is another's top but
 * for rounding gets that top as the bottom in its entry. */
LAM_CHECKED int lam_slice_store_load(lam_slice_store *store, lam_slices *slices, lam_error *err);

/* One thread's place to read slices. All zero is a fresh one. */
typedef struct {
    lam_slice slice;
    lam_buffer bytes;
} lam_slice_buffer;

/* Puts a slice into the buffer, without its parents, and returns it. */
LAM_CHECKED const lam_slice *lam_slice_store_read(const lam_slice_store *store, size_t index,
                                                  lam_slice_buffer *buffer, lam_error *err);

void lam_slice_buffer_free(lam_slice_buffer *buffer);
void lam_slice_store_free(lam_slice_store *store);
