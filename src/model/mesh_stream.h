/* Triangles that are made a piece at a time, for a mesh that need not fit in memory. */
#pragma once

#include "base/buffer.h"
#include "model/mesh.h"

typedef LAM_ARRAY(lam_triangle) lam_triangles;

typedef struct {
    size_t count; /* Of triangles, in all pieces. At most LAM_MAX_TRIANGLES. */
    size_t pieces;
    /* Replaces `triangles` by those of one piece. Any number of threads may do so at once. */
    int (*make)(const void *context, size_t piece, lam_buffer *scratch, lam_triangles *triangles,
                lam_error *err);
    const void *context;
} lam_mesh_stream;

/* The triangles of a mesh, which must outlive the stream, as floats measured from zero. */
lam_mesh_stream lam_mesh_stream_of(const lam_mesh *mesh);

typedef struct {
    /* Turns a piece into bytes, on any thread. */
    int (*encode)(const lam_triangles *triangles, lam_buffer *bytes, lam_error *err);
    /* Takes those bytes, one piece at a time and in order. */
    int (*deliver)(void *context, lam_bytes bytes, lam_error *err);
} lam_triangle_taker;

LAM_CHECKED int lam_mesh_stream_run(const lam_mesh_stream *stream, const lam_triangle_taker *sink,
                                    void *context, lam_error *err);

/* Appends all the triangles to a mesh, as one body. */
LAM_CHECKED int lam_mesh_stream_collect(lam_mesh *mesh, const lam_mesh_stream *stream,
                                        lam_body body, lam_error *err);
