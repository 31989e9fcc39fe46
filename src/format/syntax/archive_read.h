/* The files of a folder, a zip or a tar, read alike. */
#pragma once

#include "base/buffer.h"
#include "base/names.h"
#include "format/syntax/tar_read.h"
#include "format/syntax/zip.h"

/* All zero is one that is not open, and may be freed. */
typedef struct {
    const char *name; /* The folder's path, or the archive's name. */
    lam_zip *zip;     /* Or NULL. */
    lam_tar *tar;     /* Or NULL. */
    lam_names files;  /* Of a folder. */
} lam_archive;

/* Lists a folder and those directly in it, in the order of the names. */
LAM_CHECKED int lam_archive_of_folder(lam_archive *archive, const char *path, lam_error *err);

/* A zip or a tar. The input must outlive the archive. */
LAM_CHECKED int lam_archive_of_input(lam_archive *archive, lam_input *in, lam_error *err);
void lam_archive_free(lam_archive *archive);

size_t lam_archive_count(const lam_archive *archive);
const char *lam_archive_name(const lam_archive *archive, size_t index);

/* A name without its folders. */
const char *lam_base_name(const char *name);

/* The index of the least deep file with this base name, in any case, or -1. */
int lam_archive_find(const lam_archive *archive, const char *base);

/* From one thread at a time. */
lam_input *lam_archive_open(const lam_archive *archive, size_t index, lam_error *err);

/* Replaces the content of `file` with a whole file. Any number of threads may do so at once. */
LAM_CHECKED int lam_archive_load(const lam_archive *archive, size_t index, lam_buffer *file,
                                 lam_error *err);

/* Puts a file's name before an error already described, and gives -1. */
static inline int lam_archive_fail_in(const lam_archive *archive, size_t index, lam_error *err)
{
    return lam_fail_in(err, "%s: %s", archive->name, lam_archive_name(archive, index));
}
