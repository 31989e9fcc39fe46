/* The files of a folder, a zip or a tar, read alike. */
#pragma once

#include "base/names.h"
#include "format/image/bitmap.h"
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
LAM_CHECKED int lam_archive_of_folder(lam_archive *shelf, const char *path, lam_error *err);

/* A zip or a tar. The input must outlive the shelf. */
LAM_CHECKED int lam_archive_of_archive(lam_archive *shelf, lam_input *in, lam_error *err);
void lam_archive_free(lam_archive *shelf);

size_t lam_archive_count(const lam_archive *shelf);
const char *lam_archive_name(const lam_archive *shelf, size_t index);

/* A name without its folders. */
const char *lam_base_name(const char *name);

/* The index of the least deep file with this base name, in any case, or -1. */
int lam_archive_find(const lam_archive *shelf, const char *base);

/* From one thread at a time. */
lam_input *lam_archive_open(const lam_archive *shelf, size_t index, lam_error *err);

/* A thread's room for pictures. All zero is a new one. */
typedef struct {
    lam_buffer file;
    lam_bitmap bitmap;
} lam_easel;

/* Reads and decodes a picture. Any number of threads may do so at once. */
LAM_CHECKED int lam_archive_decode(const lam_archive *shelf, size_t index, lam_easel *easel,
                                   lam_error *err);
void lam_easel_free(lam_easel *easel);

/* Puts a file's name before a fault already described, and gives -1. */
static inline int lam_archive_blame(const lam_archive *shelf, size_t index, lam_error *err)
{
    return lam_fail_in(err, "%s: %s", shelf->name, lam_archive_name(shelf, index));
}
