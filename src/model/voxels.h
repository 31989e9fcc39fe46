/* A source of voxel layers, read once from the bottom up. Readers, the voxelizer and filters are
 * all sources, and whoever stands last pulls layers through the chain. So memory follows a few
 * layers, and never the part's height. */
#pragma once

#include "model/header.h"
#include "model/layer.h"

typedef struct lam_voxels lam_voxels;

/* A source hands out layers in batches. Claims come one at a time and should be quick; the layers
 * of different batches are then made side by side. Each thread has its own `scratch`, which
 * starts as zeros. */
typedef struct {
    size_t scratch_size;
    /* `batch` comes as all the layers that are left. Lower its end, keeping at least one. */
    int (*claim)(lam_voxels *self, void *scratch, lam_span *batch, lam_error *err);
    /* Makes layer z of the batch. Each is asked for once, in rising order. */
    int (*make)(lam_voxels *self, void *scratch, uint32_t z, lam_layer *layer, lam_error *err);
    /* Runs after every layer has been made, and may still fail. May be NULL. */
    int (*finish)(lam_voxels *self, lam_error *err);
    void (*free_scratch)(void *scratch);
    void (*free_state)(lam_voxels *self); /* May be NULL. */
    bool starts_anywhere; /* Layers may be left out of its header, and then cost nothing. */
} lam_voxels_class;

/* The first member of every source's own struct. */
struct lam_voxels {
    const lam_voxels_class *methods;
    lam_header header;
    uint32_t claimed; /* Layers so far. */
    void *adopted;    /* See lam_voxels_adopt(). */
    void (*release)(void *adopted);
    bool packs; /* Its layers may have packed voxels. */
    /* About how many bytes a thread needs for a batch and what is made of it, or 0 if not known. A
     * claim may raise it. A scan uses no more threads than fit LAM_SCAN_MEMORY, but at least two.
     */
    size_t batch_memory;
};

enum { LAM_SCAN_MEMORY = 150 << 20 };

/* Allocates `size` bytes of zeros that start with a lam_voxels. */
void *lam_voxels_new(size_t size, const lam_voxels_class *methods, lam_error *err);
void lam_voxels_free(lam_voxels *voxels); /* Accepts NULL. */

/* Has `thing` released after a source that depends on it. Each takes one. */
void lam_voxels_adopt(lam_voxels *voxels, void *thing, void (*release)(void *thing));

/* Leaves out the layers beyond `span`, if the source can do so and some would be left. */
void lam_voxels_narrow(lam_voxels *voxels, lam_span span);

/* How one thread of a filter pulls layers from the source before it. All zero is a fresh one. */
typedef struct {
    lam_voxels *source;
    void *scratch;
} lam_upstream;

/* Claims the filter's next batch from `source`, whose layers are the filter's own. */
LAM_CHECKED int lam_upstream_claim(lam_upstream *upstream, lam_voxels *source,
                                   const lam_voxels *filter, lam_span *batch, lam_error *err);
LAM_CHECKED int lam_upstream_make(const lam_upstream *upstream, uint32_t z, lam_layer *layer,
                                  lam_error *err);
void lam_upstream_free(lam_upstream *upstream);

/* For a source whose layers have all been made. */
LAM_CHECKED int lam_voxels_finish(lam_voxels *voxels, lam_error *err);

/* A layer on its way through lam_voxels_scan(). */
typedef struct {
    lam_layer *layer; /* May be changed, or swapped for another. */
    uint32_t z;
    lam_span batch;     /* One worker sees all the layers of a batch, in rising order. */
    unsigned worker;    /* Below lam_threads(). */
    lam_buffer *result; /* Of the batch: empty at its first layer. */
} lam_visit;

typedef struct {
    /* Sees every layer, on any thread. */
    int (*visit)(void *context, const lam_visit *visit, lam_error *err);
    /* Takes each batch's result, one at a time and in order. May be NULL. */
    int (*deliver)(void *context, lam_span batch, lam_bytes result, lam_error *err);
    bool takes_packed; /* Else packed voxels come as runs. */
} lam_visitor;

/* Reads a source to its end, on all threads. Success means that the source was whole. */
LAM_CHECKED int lam_voxels_scan(lam_voxels *voxels, const lam_visitor *visitor, void *context,
                                lam_error *err);

/* Scans a source, and counts the voxels of each value, up to the largest that it can have.
 * The caller frees the counts. */
uint64_t *lam_voxels_tally(lam_voxels *voxels, lam_error *err);
