/* Literals and matches that the caller has found, to a zlib stream. */
#pragma once

#include "base/buffer.h"
#include "format/syntax/deflate_block.h"

/* The low half is the distance less 1, or the window's size for none. The high half is a literal,
 * or 256 plus a length, or from LAM_TOKEN_REPEAT on a number of longest matches. */
typedef uint32_t lam_token;

#define LAM_TOKEN_REPEAT 0x80000000U
enum { LAM_MAX_REPEATS = 0x7fff };

static inline lam_token lam_token_literal(uint8_t byte)
{
    return (uint32_t)byte << 16 | LAM_DEFLATE_WINDOW;
}

/* The length is under the longest. */
static inline lam_token lam_token_match(uint32_t length, uint32_t distance)
{
    return ((256 + length) << 16) + distance - 1;
}

static inline lam_token lam_token_repeat(uint32_t longest_matches, uint32_t distance)
{
    return LAM_TOKEN_REPEAT + (longest_matches << 16) + distance - 1;
}

/* All zero but `literals` is a stream that has not begun. */
typedef struct {
    bool literals[256]; /* Those that may come. */
    bool begun;
    lam_bits held;
    lam_adler adler;                                 /* The caller's to keep. */
    uint32_t distance_codes[LAM_DEFLATE_WINDOW + 1]; /* Scratch space. */
} lam_token_stream;

/* Appends one block to `out`, with a code that is fitted to it. The last ends the stream. */
LAM_CHECKED int lam_deflate_tokens(lam_token_stream *stream, const lam_token *tokens, size_t count,
                                   bool last, lam_buffer *out, lam_error *err);
