/* The codes are fitted to a sample of the tokens, so every symbol that may come counts at least
 * once. A literal and a match are then written by the same steps, with no branch. */
#include "format/syntax/deflate_tokens.h"

#include "base/memory.h"
#include "base/simd.h"

enum {
    LONGEST_CODE = 14,
    SAMPLE_STEP = 13,
    NO_DISTANCE = 30,  /* The symbol that a literal's low half comes to. */
    LENGTH_SHIFT = 27, /* A code's length stands above its bits. */
    TOKEN_ROOM = 6,    /* Bytes. */
    REPEAT_ROOM = 4,   /* For each of its matches, at a distance with no extra bits. */
};

typedef struct {
    uint32_t bits, length;
} head_code;

typedef struct {
    uint8_t lengths[LAM_LENGTH_SYMBOLS], distance_lengths[LAM_DISTANCE_SYMBOLS];
    head_code heads[256 + LAM_LONGEST_MATCH]; /* By a token's high half. */
    uint32_t *distances;                      /* By a token's low half, with their extra bits. */
    lam_bits longest, end;
} codebook;

/* Two symbols for each power of two. */
static inline unsigned distance_symbol(lam_token token)
{
    const unsigned above = token & 0xffff, extra = 30 - (unsigned)__builtin_clz(above | 2);
    return 2 * extra + (above >> extra);
}

static inline uint32_t repeats_of(lam_token token)
{
    return (token - LAM_TOKEN_REPEAT) >> 16;
}

static void fit_codes(codebook *book, const bool literals[256], const lam_token *tokens,
                      size_t count)
{
    uint64_t heads[LAM_LENGTH_SYMBOLS], distances[NO_DISTANCE + 1];
    for (size_t symbol = 0; symbol < LAM_COUNT(heads); symbol++)
        heads[symbol] = symbol >= LAM_END_OF_BLOCK || literals[symbol];
    for (size_t symbol = 0; symbol < LAM_COUNT(distances); symbol++)
        distances[symbol] = 1;
    for (size_t i = 0; i < count; i += SAMPLE_STEP) {
        const uint32_t head = tokens[i] >> 16;
        uint32_t weight = 1, symbol = head;
        if (tokens[i] >= LAM_TOKEN_REPEAT) {
            weight = repeats_of(tokens[i]);
            symbol = LAM_LONGEST_MATCH_SYMBOL;
        } else if (head >= 256) {
            symbol = lam_length_symbol(head - 256);
        }
        heads[symbol] += 2 * (uint64_t)weight;
        distances[distance_symbol(tokens[i])] += 2 * (uint64_t)weight;
    }
    lam_huffman_fit(heads, LAM_LENGTH_SYMBOLS, LONGEST_CODE, book->lengths);
    lam_huffman_fit(distances, LAM_DISTANCE_SYMBOLS, LONGEST_CODE, book->distance_lengths);
}

LAM_VECTORIZED static void make_tables(codebook *book)
{
    lam_bits codes[LAM_LENGTH_SYMBOLS], by_length[LAM_LONGEST_MATCH];
    lam_huffman_codes(book->lengths, LAM_LENGTH_SYMBOLS, codes);
    lam_length_codes(codes, by_length);
    for (size_t i = 0; i < 256; i++)
        book->heads[i] = (head_code){(uint32_t)codes[i].bits, codes[i].length};
    for (size_t i = LAM_SHORTEST_MATCH; i < LAM_LONGEST_MATCH; i++)
        book->heads[256 + i] = (head_code){(uint32_t)by_length[i].bits, by_length[i].length};
    book->longest = codes[LAM_LONGEST_MATCH_SYMBOL];
    book->end = codes[LAM_END_OF_BLOCK];

    lam_huffman_codes(book->distance_lengths, LAM_DISTANCE_SYMBOLS, codes);
    uint32_t *restrict next = book->distances;
    for (unsigned symbol = 0; symbol < LAM_DISTANCE_SYMBOLS; symbol++) {
        const unsigned extra = symbol < 2 ? 0 : symbol / 2 - 1;
        const uint32_t length = codes[symbol].length;
        const uint32_t code = (uint32_t)codes[symbol].bits | (length + extra) << LENGTH_SHIFT;
        for (uint32_t offset = 0; offset < 1U << extra; offset++)
            next[offset] = code | offset << length;
        next += (size_t)1 << extra;
    }
    *next = 0;
}

static inline lam_bits distance_bits(const codebook *book, lam_token token)
{
    const uint32_t code = book->distances[token & 0xffff];
    return (lam_bits){code & ((1U << LENGTH_SHIFT) - 1), code >> LENGTH_SHIFT};
}

/* For any token but a repeat. */
static inline lam_bits token_bits(const codebook *book, lam_token token)
{
    const head_code *head = &book->heads[token >> 16];
    return lam_bits_then((lam_bits){head->bits, head->length}, distance_bits(book, token));
}

static inline void put_repeats(lam_bit_writer *writer, lam_bits match, uint32_t count)
{
    const lam_bits two = lam_bits_then(match, match);
    if (4 * match.length <= LAM_LONGEST_WRITE) {
        const lam_bits four = lam_bits_then(two, two);
        for (; count > 4; count -= 4)
            lam_bits_put(writer, four);
        lam_bits_put(writer, lam_bits_first(four.bits, count * match.length));
        return;
    }
    for (; count > 0; count--)
        lam_bits_put(writer, match);
}

LAM_VECTORIZED static size_t room_for(const lam_token *tokens, size_t count)
{
    size_t repeats = 0;
    for (size_t i = 0; i < count; i++)
        repeats += tokens[i] >= LAM_TOKEN_REPEAT ? repeats_of(tokens[i]) : 0;
    return LAM_BLOCK_HEADER_ROOM + count * TOKEN_ROOM + repeats * REPEAT_ROOM;
}

LAM_VECTORIZED static void put_tokens(lam_bit_writer *shared, const codebook *restrict book,
                                      const lam_token *tokens, size_t count)
{
    lam_bit_writer writer = *shared;
    for (const lam_token *next = tokens, *end = tokens + count; next < end; next++) {
        /* Two at a time, as long as they fit one write. */
        for (; next + 2 < end && (next[0] | next[1]) < LAM_TOKEN_REPEAT; next += 2) {
            const lam_bits two =
                lam_bits_then(token_bits(book, next[0]), token_bits(book, next[1]));
            if (two.length > LAM_LONGEST_WRITE)
                break;
            lam_bits_put(&writer, two);
        }
        if (*next >= LAM_TOKEN_REPEAT)
            put_repeats(&writer, lam_bits_then(book->longest, distance_bits(book, *next)),
                        repeats_of(*next));
        else
            lam_bits_put(&writer, token_bits(book, *next));
    }
    *shared = writer;
}

int lam_deflate_tokens(lam_token_stream *stream, const lam_token *tokens, size_t count, bool last,
                       lam_buffer *out, lam_error *err)
{
    codebook book;
    book.distances = stream->distance_codes;
    fit_codes(&book, stream->literals, tokens, count);
    make_tables(&book);
    lam_bit_writer writer = {.to = lam_buffer_room(out, room_for(tokens, count), err),
                             .held = stream->held};
    if (!writer.to)
        return -1;
    if (!stream->begun)
        lam_bits_put(&writer, (lam_bits){LAM_ZLIB_HEADER, 16});
    lam_block_header_put(&writer, &(lam_block_header){.lengths = book.lengths,
                                                      .distance_lengths = book.distance_lengths,
                                                      .distance_count = LAM_DISTANCE_SYMBOLS,
                                                      .last = last});
    put_tokens(&writer, &book, tokens, count);
    lam_bits_put(&writer, book.end);
    stream->begun = true;
    stream->held = writer.held;
    out->size = (size_t)((last ? lam_zlib_finish(writer, stream->adler) : writer.to) - out->data);
    return 0;
}
