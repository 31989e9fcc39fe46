/* Deflate (RFC 1951) of plain bytes, through zlib and ISA-L. deflate.h is for data that is in runs.
 * Each function appends to `out`. Any thread may call them. */
#pragma once

#include "base/buffer.h"

/* A whole zlib stream (RFC 1950), at the fastest level, of under 4 GB of data. */
LAM_CHECKED int lam_compress_zlib(lam_bytes data, lam_buffer *out, lam_error *err);

/* A segment is raw deflate blocks that end on a byte, and of which none is marked as the last.
 * So segments can be compressed in parallel and concatenated; these bytes then end the stream. */
#define LAM_DEFLATE_LAST_BLOCK                                                                     \
    {                                                                                              \
        3, 0                                                                                       \
    }

enum { LAM_MAX_SEGMENT = 1 << 30 };

/* A segment of up to LAM_MAX_SEGMENT bytes of data, as fast as can be. No data gives no bytes. */
LAM_CHECKED int lam_compress_segment(lam_bytes data, lam_buffer *out, lam_error *err);

/* A segment of data that comes in parts, at one of zlib's levels. */
typedef struct lam_compressor lam_compressor;
lam_compressor *lam_compressor_new(int level, lam_error *err);
LAM_CHECKED int lam_compressor_add(lam_compressor *compressor, lam_bytes data, bool last,
                                   lam_buffer *out, lam_error *err);
void lam_compressor_free(lam_compressor *compressor); /* Accepts NULL. */
