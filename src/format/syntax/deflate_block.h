/* What the writers of deflate blocks share (RFC 1951): bits, symbols and the block's header. */
#pragma once

#include <stdbool.h>

#include "base/bytes.h"
#include "format/syntax/huffman.h"

enum {
    LAM_SHORTEST_MATCH = 3,
    LAM_LONGEST_MATCH = 258,
    LAM_DEFLATE_WINDOW = 32768,
    LAM_END_OF_BLOCK = 256,
    LAM_LONGEST_MATCH_SYMBOL = 285,
    LAM_LENGTH_SYMBOLS = 286, /* With the literals. */
    LAM_DISTANCE_SYMBOLS = 30,
    LAM_CODE_LENGTH_SYMBOLS = 19,
    LAM_LONGEST_WRITE = 56,      /* Bits. */
    LAM_BLOCK_HEADER_ROOM = 256, /* Bytes. */
    LAM_ZLIB_HEADER = 0x0178,    /* Deflate with a window of 32 KiB. */
    LAM_ADLER_MODULUS = 65521,
};

/* A match's length is a symbol, and extra bits that count up from the symbol's least length. Both
 * functions are for lengths under the longest. */
static inline unsigned lam_length_extra_bits(uint32_t length)
{
    const uint32_t above = length - LAM_SHORTEST_MATCH;
    return above < 8 ? 0 : 29 - (unsigned)__builtin_clz(above);
}

static inline unsigned lam_length_symbol(uint32_t length)
{
    const unsigned extra = lam_length_extra_bits(length);
    return LAM_END_OF_BLOCK + 1 + 4 * extra + ((length - LAM_SHORTEST_MATCH) >> extra);
}

/* Sets by_length[n], for each such length n, to its symbol's code and its extra bits. */
void lam_length_codes(const lam_bits codes[LAM_LENGTH_SYMBOLS], lam_bits *by_length);

static inline lam_bits lam_bits_then(lam_bits first, lam_bits second)
{
    return (lam_bits){first.bits | second.bits << first.length, first.length + second.length};
}

static inline lam_bits lam_bits_first(uint64_t bits, unsigned length)
{
    return (lam_bits){bits & (((uint64_t)1 << length) - 1), length};
}

/* Stores eight bytes at each write, so it needs that much room beyond the end. */
typedef struct {
    uint8_t *to;
    lam_bits held; /* Under a byte. */
} lam_bit_writer;

static inline void lam_bits_put(lam_bit_writer *writer, lam_bits more)
{
    const lam_bits all = lam_bits_then(writer->held, more);
    lam_put_le64(writer->to, all.bits);
    writer->to += all.length / 8;
    writer->held = (lam_bits){all.bits >> (all.length & ~7U), all.length & 7};
}

typedef struct {
    const uint8_t *lengths; /* Of the codes of all LAM_LENGTH_SYMBOLS. */
    const uint8_t *distance_lengths;
    size_t distance_count;
    bool last;
} lam_block_header;

/* The order in which a header gives the code for the code lengths. */
extern const uint8_t lam_code_length_order[LAM_CODE_LENGTH_SYMBOLS];

void lam_block_header_put(lam_bit_writer *writer, const lam_block_header *header);

/* The two sums of Adler-32, which start as 1 and 0. They are reduced only now and then. */
typedef struct {
    uint64_t a, b;
} lam_adler;

static inline void lam_adler_reduce(lam_adler *sums)
{
    if (sums->a >> 32 | sums->b >> 62)
        *sums = (lam_adler){sums->a % LAM_ADLER_MODULUS, sums->b % LAM_ADLER_MODULUS};
}

/* Ends a zlib stream, and returns where. */
static inline uint8_t *lam_zlib_finish(lam_bit_writer writer, lam_adler sums)
{
    writer.to += writer.held.length > 0;
    lam_put_be32(writer.to,
                 (uint32_t)(sums.b % LAM_ADLER_MODULUS << 16 | sums.a % LAM_ADLER_MODULUS));
    return writer.to + 4;
}
