/* Where a writer of meshes puts its bytes: an output, or the open entry of a zip. Long runs of
 * rows are formatted, and compressed, on all threads. */
#pragma once

#include "format/syntax/zip_write.h"

enum { LAM_MESH_MAX_ROW = 384 };

/* Set `out`, and `zip` if there is one. Append to `text` at will. */
typedef struct {
    lam_output *out;
    lam_zip_writer *zip;
    lam_buffer text;
} lam_mesh_sink;

/* Writes one row at `to`, and returns its end. */
typedef char *lam_mesh_row_writer(const void *context, size_t index, char *to);

/* Adds rows `first` to `end` - 1. */
LAM_CHECKED int lam_mesh_sink_rows(lam_mesh_sink *sink, size_t first, size_t end,
                                   lam_mesh_row_writer *make, const void *context, lam_error *err);

/* Writes the rest unless `result` is a failure, frees the sink, and gives the final result. */
LAM_CHECKED int lam_mesh_sink_close(lam_mesh_sink *sink, int result, lam_error *err);
