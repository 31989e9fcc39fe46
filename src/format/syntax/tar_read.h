/* Reads a tar: POSIX ustar and pax, GNU, and the format of Version 7. */
#pragma once

#include "base/input.h"

typedef struct lam_tar lam_tar;

/* Whether the bytes start with a header whose checksum is right. */
bool lam_is_tar(lam_bytes head);

/* Reads an input to its end, and lists its files. A plain file is read again where it lies, and
 * must outlive the tar; the files of a pipe are kept in a spool. */
lam_tar *lam_tar_read(lam_input *in, lam_error *err);
void lam_tar_free(lam_tar *tar); /* Accepts NULL. */

/* Files are in the order of their names. As when a tar is unpacked, a name that repeats stands for
 * its last file, and a link for the file that it leads to. */
size_t lam_tar_count(const lam_tar *tar);
const char *lam_tar_name(const lam_tar *tar, size_t index);

/* Any number of threads may open and read files at once. */
lam_input *lam_tar_open(const lam_tar *tar, size_t index, lam_error *err);
