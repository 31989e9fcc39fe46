/* An output that appears whole or not at all: a file is written under a hidden name and takes
 * its own at the commit. Use an output from one thread at a time.
 *
 * Writing cannot fail on the spot. The first error is kept and later writes are dropped;
 * lam_output_status() and the commit tell. Check the status now and then in long work. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"
#include "base/files_read.h"

typedef struct lam_output lam_output;

/* Opens a path, or standard output for "-". Devices and pipes are written in place. */
LAM_CHECKED lam_output *lam_output_open(const char *path, lam_error *err);

const char *lam_output_name(const lam_output *out); /* For messages. */
bool lam_output_is_terminal(const lam_output *out);

/* The plain file that was there at the opening, and whether the commit puts another in its place.
 * One that is behind standard output is written in place. */
lam_file_id lam_output_file(const lam_output *out);
bool lam_output_replaces_file(const lam_output *out);

void lam_output_write(lam_output *out, const void *data, size_t size);
void lam_output_puts(lam_output *out, const char *text);
void lam_output_printf(lam_output *out, const char *format, ...) LAM_PRINTF(2, 3);

LAM_CHECKED int lam_output_status(const lam_output *out, lam_error *err);

/* Writes to the output `out`, and gives its status. It suits a pool's delivery. */
LAM_CHECKED int lam_output_put(void *out, lam_bytes bytes, lam_error *err);

/* Hands on what is buffered, and gives the status. */
LAM_CHECKED int lam_output_flush(lam_output *out, lam_error *err);

/* Finishes the output and puts it in place. */
LAM_CHECKED int lam_output_commit(lam_output *out, lam_error *err);

/* Discards an output that was not committed. Accepts NULL. */
void lam_output_free(lam_output *out);

/* Writes all of `size` bytes to a descriptor. Returns 0, or -1 with errno set. */
int lam_write_all(int fd, const void *data, size_t size);

/* Whether two paths lead to one plain file, or would once it is made. "-" is only itself. */
bool lam_same_file(const char *a, const char *b);
