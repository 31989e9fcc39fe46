/* The reverse of deflate.h: a zlib stream to stretches of bytes, which are never laid out. */
#pragma once

#include "base/bytes.h"
#include "base/memory.h"

/* `size` bytes of a pattern of four, over and over. Its first byte is in the low bits. */
typedef struct {
    uint32_t size, pattern;
} lam_stretch;

typedef LAM_ARRAY(lam_stretch) lam_stretches;

/* What is left of a pattern after so many bytes. */
static inline uint32_t lam_pattern_after(uint32_t pattern, uint32_t bytes)
{
    const uint32_t shift = 8 * bytes % 32;
    return pattern >> shift | pattern << (32 - shift) % 32;
}

static inline uint32_t lam_pattern_of_byte(uint32_t byte)
{
    return (byte & 0xff) * 0x01010101U;
}

/* This many bytes are read past the end of a stream. */
enum { LAM_INFLATE_PADDING = 16 };

/* Gives 1 if the stream is coded as lam_deflate_runs() does it, stands for exactly `size` bytes,
 * and has the right checksum. Any other, sound or damaged, gives 0. Only lack of memory fails. */
LAM_CHECKED int lam_inflate_runs(lam_bytes stream, uint64_t size, lam_stretches *out,
                                 lam_error *err);
