/* Voxels that can be read again and in any order, for work that one pass cannot do. The layers
 * are kept encoded, in a spool. A mask is a volume of 0 and 1.
 *
 * Volumes belong to a scope, which frees them together. Every operation passes NULL through, with
 * the fault in the scope's `err`; so a chain of them is checked once, at its end. */
#pragma once

#include "base/spool.h"
#include "model/voxels.h"
#include "voxel/spans.h"

typedef struct {
    uint32_t size[3];
    uint32_t largest; /* Value. */
    uint64_t filled;  /* Voxels that are not 0. */
    bool packs;       /* Its layers are kept with packed voxels. */
    lam_spool *spool;
} lam_volume;

typedef struct {
    lam_error *err;
    LAM_ARRAY(lam_volume *) volumes;
} lam_scope;

/* Frees the volumes made since `scope->volumes.count` was `since`, but for `kept`, which it
 * returns. That may be NULL. */
const lam_volume *lam_scope_keep(lam_scope *scope, size_t since, const lam_volume *kept);
void lam_scope_free(lam_scope *scope);

/* One thread's place to decode layers. All zero is a fresh one. */
typedef struct {
    lam_layer layer;
    lam_buffer bytes;
} lam_layer_buffer;

/* Puts layer z into the buffer, and returns the buffer's layer. Any number of threads may do so. */
lam_layer *lam_volume_read(const lam_volume *volume, uint32_t z, lam_layer_buffer *buffer,
                           lam_error *err);
void lam_layer_buffer_free(lam_layer_buffer *buffer);

/* What each thread has while it makes layers. */
typedef struct {
    lam_layer_buffer buffers[2];
    lam_spans spans;
    void *own; /* `own_size` bytes, which start as zeros. */
} lam_volume_scratch;

/* How to make a volume, layer by layer, on all threads. */
typedef struct {
    uint32_t size[3], largest;
    int (*make)(const void *context, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                lam_error *err);
    const void *context;
    uint32_t batch; /* The layers that a thread makes in a row; 0 for the usual few. */
    size_t own_size;
    void (*free_own)(void *own); /* May be NULL. */
} lam_volume_generator;

/* A generator for a mask of the same size as `like`, with all else to fill in. */
static inline lam_volume_generator lam_generator_like(const lam_volume *like)
{
    return (lam_volume_generator){.size = {like->size[0], like->size[1], like->size[2]},
                                  .largest = 1};
}

const lam_volume *lam_volume_make(lam_scope *scope, const lam_volume_generator *generator);

/* Reads a source to the end. Of a shard, the first layer becomes layer 0. */
const lam_volume *lam_volume_load(lam_scope *scope, lam_voxels *voxels);

/* A source of the volume's layers, under a copy of `header`. The volume must outlive it. */
lam_voxels *lam_volume_stream(const lam_volume *volume, const lam_header *header, lam_error *err);
