/* Runs to a zlib stream (RFC 1950 and 1951), without ever laying out the bytes that they stand
 * for. The cost follows the number of runs and not their length. */
#pragma once

#include "base/buffer.h"

enum { LAM_MAX_PATTERNS = 512, LAM_LONGEST_BYTE_RUN = 1 << 24 };

/* `size` bytes of one pattern, over and over. A pattern is four bytes, the first in the low bits.
 * Unless they are all alike, `size` is a multiple of four. */
typedef struct {
    uint32_t size;    /* From 1 to LAM_LONGEST_BYTE_RUN. */
    uint32_t pattern; /* Its index. */
} lam_byte_run;

typedef struct {
    const uint32_t *patterns;
    size_t pattern_count;
    const lam_byte_run *runs;
    size_t count; /* At least 1. */
} lam_byte_runs;

/* Appends the stream to `out`. */
LAM_CHECKED int lam_deflate_runs(const lam_byte_runs *data, lam_buffer *out, lam_error *err);
