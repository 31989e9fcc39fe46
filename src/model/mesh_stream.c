#include "model/mesh_stream.h"

#include "base/pool.h"

enum { GRAIN = 8192 };

static int copy_piece(const void *context, size_t piece, lam_buffer *scratch,
                      lam_triangles *triangles, lam_error *err)
{
    (void)scratch;
    const lam_mesh *mesh = context;
    if (LAM_RESERVE(triangles, GRAIN, err) < 0)
        return -1;
    triangles->count = LAM_MIN(mesh->count - piece * GRAIN, GRAIN);
    for (size_t i = 0; i < triangles->count; i++)
        triangles->at[i] = lam_mesh_get(mesh, piece * GRAIN + i);
    for (size_t i = 0; lam_mesh_has_origin(mesh) && i < triangles->count; i++) {
        lam_vec corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = lam_mesh_place(mesh, lam_corner(&triangles->at[i], k));
        triangles->at[i] = lam_triangle_from(corners, lam_xyz(0, 0, 0));
    }
    return 0;
}

lam_mesh_stream lam_mesh_stream_of(const lam_mesh *mesh)
{
    return (lam_mesh_stream){.count = mesh->count,
                             .pieces = lam_chunk_count(mesh->count, GRAIN),
                             .make = copy_piece,
                             .context = mesh};
}

typedef struct {
    size_t piece;
    lam_buffer scratch;
    lam_triangles triangles;
    char own_cache_line[64];
} workspace;

typedef struct {
    const lam_mesh_stream *stream;
    const lam_triangle_taker *sink;
    void *context;
    workspace *workspaces;
    size_t claimed, delivered;
} job;

static int claim(void *context, unsigned worker, lam_error *err)
{
    (void)err;
    job *self = context;
    self->workspaces[worker].piece = self->claimed++;
    return self->workspaces[worker].piece < self->stream->pieces;
}

static int work(void *context, unsigned worker, lam_buffer *result, lam_error *err)
{
    const job *self = context;
    workspace *me = &self->workspaces[worker];
    if (self->stream->make(self->stream->context, me->piece, &me->scratch, &me->triangles, err) < 0)
        return -1;
    return self->sink->encode(&me->triangles, result, err);
}

static int deliver(void *context, lam_bytes result, lam_error *err)
{
    job *self = context;
    lam_progress(err, "pieces of the mesh", ++self->delivered, self->stream->pieces);
    return self->sink->deliver(self->context, result, err);
}

int lam_mesh_stream_run(const lam_mesh_stream *stream, const lam_triangle_taker *sink,
                        void *context, lam_error *err)
{
    job self = {.stream = stream,
                .sink = sink,
                .context = context,
                .workspaces = lam_alloc(lam_threads(), sizeof(workspace), err)};
    if (!self.workspaces)
        return -1;
    const int result =
        lam_pool_run(&(lam_stages){.claim = claim, .work = work, .deliver = deliver}, &self, err);
    for (unsigned i = 0; i < lam_threads(); i++) {
        lam_buffer_free(&self.workspaces[i].scratch);
        free(self.workspaces[i].triangles.at);
    }
    free(self.workspaces);
    return result;
}

static int copy_triangles(const lam_triangles *triangles, lam_buffer *bytes, lam_error *err)
{
    lam_buffer_append(bytes, triangles->at, triangles->count * sizeof *triangles->at);
    return lam_buffer_status(bytes, err);
}

static int add_triangles(void *mesh, lam_bytes bytes, lam_error *err)
{
    for (size_t at = 0; at < bytes.size; at += sizeof(lam_triangle)) {
        lam_triangle triangle;
        memcpy(&triangle, bytes.data + at, sizeof triangle);
        if (lam_mesh_add(mesh, &triangle, err) < 0)
            return -1;
    }
    return 0;
}

int lam_mesh_stream_collect(lam_mesh *mesh, const lam_mesh_stream *stream, lam_body body,
                            lam_error *err)
{
    static const lam_triangle_taker sink = {.encode = copy_triangles, .deliver = add_triangles};
    if (lam_mesh_stream_run(stream, &sink, mesh, err) < 0)
        return -1;
    return lam_mesh_close_body(mesh, body, err);
}
