/* Writes files into a folder, a zip or a tar. Any thread encodes files into a buffer of entries,
 * and the buffers are then appended one at a time, in the order that the archive shall have. */
#pragma once

#include "base/folder.h"
#include "format/syntax/zip_write.h"

typedef enum { LAM_ARCHIVE_FOLDER, LAM_ARCHIVE_ZIP, LAM_ARCHIVE_TAR } lam_archive_writer_kind;

/* Set the kind, and `folder` or `out`. Leave the rest zero. */
typedef struct {
    lam_archive_writer_kind kind;
    lam_folder *folder;
    lam_output *out;
    lam_zip_writer zip;
} lam_archive_writer;

typedef struct {
    const char *name;
    lam_bytes content;
    bool compressed; /* So a zip need not deflate it. */
} lam_archive_writer_file;

/* Adds a file to `entries`. A folder takes it at once, and leaves the buffer empty. */
LAM_CHECKED int lam_archive_writer_encode(const lam_archive_writer *writer,
                                          lam_archive_writer_file file, lam_buffer *entries,
                                          lam_error *err);
LAM_CHECKED int lam_archive_writer_append(lam_archive_writer *writer, lam_bytes entries,
                                          lam_error *err);

/* Ends an archive, whose output the caller then commits. Not for a folder. */
LAM_CHECKED int lam_archive_writer_finish(lam_archive_writer *writer, lam_error *err);

/* Leaves the folder and the output alone. */
void lam_archive_writer_free(lam_archive_writer *writer);
