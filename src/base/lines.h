/* Reads text line by line, whatever its encoding and line ends. */
#pragma once

#include <inttypes.h>

#include "base/buffer.h"
#include "base/input.h"

enum { LAM_MAX_LINE = 64 << 20 };

typedef struct {
    lam_input *in;   /* Borrowed. */
    uint64_t number; /* Of the latest line, from 1. */
    lam_buffer line;
} lam_lines;

/* Starts on the bytes ahead in `in`. Free `lines` afterwards, whatever the result. */
LAM_CHECKED int lam_lines_open(lam_lines *lines, lam_input *in, lam_error *err);

/* Returns 1 and lends the next line, without its end (LF, CR LF or CR), or 0 after the last.
 * Nothing past the line's end is consumed. A no-break space comes as a plain one. */
LAM_CHECKED int lam_lines_next(lam_lines *lines, char **line, lam_error *err);

void lam_lines_free(lam_lines *lines);

/* lam_lines_fail(lines, err, format, ...) describes bad data in the latest line, and gives -1. */
#define lam_lines_fail(lines, err, ...)                                                            \
    (lam_error_set(err, LAM_EDATA, __VA_ARGS__),                                                   \
     lam_fail_in(err, "%s: line %" PRIu64, lam_input_name((lines)->in), (lines)->number))

/* These two serve a header of text in a file that goes on as binary, and so decode nothing. */

/* Whether the bytes start with `magic`, in any case, and perhaps after a UTF-8 byte-order mark. */
bool lam_head_starts_with(lam_bytes head, const char *magic);

/* Consumes a line with its end, and returns it, trimmed, in `line`. A file that ends before that
 * is refused. */
LAM_CHECKED char *lam_head_line(lam_input *in, lam_buffer *line, lam_error *err);
