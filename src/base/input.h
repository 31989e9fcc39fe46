/* A forward-only stream of bytes that can look ahead, so that files and pipes share one path.
 * Use an input from one thread at a time. Errors come back with the input's name on them. */
#pragma once

#include <sys/types.h>

#include "base/bytes.h"
#include "base/error.h"

typedef struct lam_input lam_input;

/* Where an input's bytes come from. */
typedef struct {
    /* Gives up to `size` bytes: how many, 0 at the end, or -1. */
    ssize_t (*read)(void *state, uint8_t *to, size_t size, lam_error *err);
    void (*close)(void *state); /* May be NULL. */
    void *state;
} lam_feed;

/* Opens a file, or standard input for "-". Data in gzip is decompressed on the way. */
LAM_CHECKED lam_input *lam_input_open(const char *path, lam_error *err);

/* Reads from memory, which must outlive the input. */
LAM_CHECKED lam_input *lam_input_from_bytes(lam_bytes bytes, const char *name, lam_error *err);

/* Reads from a feed, and closes it in the end, also on failure. */
LAM_CHECKED lam_input *lam_input_from_feed(lam_feed feed, const char *name, lam_error *err);

/* Puts a decoder before an input: from now on `in` reads from `feed`, and the feed's own reads
 * go to the input returned, which lives as long as `in`. Closes the feed on failure. */
LAM_CHECKED lam_input *lam_input_stack(lam_input *in, lam_feed feed, lam_error *err);

/* If the bytes ahead are gzip, makes `in` give what they hold. */
LAM_CHECKED int lam_gunzip_if_compressed(lam_input *in, lam_error *err);

/* The same for a raw deflate stream, which must be there. Whatever follows it is skipped. */
LAM_CHECKED int lam_input_inflate(lam_input *in, lam_error *err);

void lam_input_close(lam_input *in); /* Accepts NULL. */

/* Takes a file off the record of base/files_read.h, when a look has shown that it is no input. */
void lam_input_disregard(const lam_input *in);

const char *lam_input_name(const lam_input *in);  /* For messages. */
const char *lam_input_path(const lam_input *in);  /* NULL unless it was opened by a path. */
uint64_t lam_input_offset(const lam_input *in);   /* Bytes consumed. */
int64_t lam_input_remaining(const lam_input *in); /* Bytes to come, or -1 if not known. */

/* Shows the bytes ahead: at least `wanted`, or all that are left. Memory grows only with the
 * bytes that do arrive, so `wanted` need not be trusted. The view lasts until the next peek
 * or read. */
LAM_CHECKED int lam_input_peek(lam_input *in, size_t wanted, lam_bytes *view, lam_error *err);

/* Consumes bytes that a peek has shown. */
void lam_input_skip(lam_input *in, size_t size);

/* Peeks and consumes exactly `size` bytes. Gives NULL if the input ends before that; the
 * message then says that it was cut in `what`. */
LAM_CHECKED const uint8_t *lam_input_take(lam_input *in, size_t size, const char *what,
                                          lam_error *err);

/* While an input refuses bombs, it fails once what is decompressed from it outgrows its compressed
 * size by far more than real parts do. */
void lam_input_refuse_bombs(lam_input *in, bool refuse);
LAM_CHECKED int lam_input_check_growth(const lam_input *in, uint64_t compressed,
                                       uint64_t decompressed, lam_error *err);

/* An input can own one thing that was made from it, such as the directory of a zip. */
void lam_input_attach(lam_input *in, void *attachment, void (*release)(void *attachment));
void *lam_input_attachment(const lam_input *in); /* Or NULL. */

/* Lends the descriptor of a plain file that has not been consumed from, or gives -1. */
int lam_input_descriptor(const lam_input *in);

/* A private, writable map of a whole file. */
typedef struct {
    uint8_t *data;
    size_t size;
    bool changed; /* Whoever writes to it says so. */
} lam_mapping;

/* Maps an input that is a plain file and has not been consumed from. False if it cannot. */
bool lam_input_map(const lam_input *in, lam_mapping *mapping);

/* Takes some bytes of an unchanged map out of the process's memory. They can still be read. */
void lam_mapping_evict(const lam_mapping *mapping, size_t first, size_t end);

void lam_mapping_free(lam_mapping *mapping);

/* lam_input_fail(in, err, format, ...) describes bad data in an input, and gives -1. */
#define lam_input_fail(in, err, ...)                                                               \
    (lam_error_set(err, LAM_EDATA, __VA_ARGS__), lam_fail_in(err, "%s", lam_input_name(in)))
