/* Inflates one block whose matches reach back 1 or 4 bytes (RFC 1950 and 1951). The window is then
 * the last four bytes, and a match with the literals before it is one stretch. Longest matches in
 * a row repeat the same bits, so one comparison counts many. Adler-32 is summed in closed form.
 * The cost follows the number of stretches and not their length. */
#include "format/syntax/inflate_runs.h"

#include "base/simd.h"
#include "format/syntax/deflate.h"
#include "format/syntax/deflate_block.h"

enum { PEEK_BITS = 56, LENGTH_BITS = 4, LENGTH_MASK = 15 };

typedef struct {
    const uint8_t *data;
    size_t at, end; /* In bits. */
} bit_reader;

static inline uint64_t peek(const bit_reader *in)
{
    return lam_get_le64(in->data + in->at / 8) >> in->at % 8;
}

/* Past the end there are zeros. */
static unsigned take(bit_reader *in, unsigned count)
{
    const uint64_t bits = in->at <= in->end ? lam_bits_first(peek(in), count).bits : 0;
    in->at += count;
    return (unsigned)bits;
}

typedef struct {
    lam_bits codes[LAM_LENGTH_SYMBOLS];
    uint32_t mask;
    uint16_t table[1 << LAM_HUFFMAN_LONGEST]; /* By the next bits: a symbol, then its length. */
} prefix_code;

/* False unless the code is complete. The table doubles for each length, and takes in its codes. */
static bool build_code(prefix_code *code, const uint8_t *lengths, size_t symbols)
{
    enum { NONE = LAM_LENGTH_SYMBOLS };
    uint16_t first[LAM_HUFFMAN_LONGEST + 1], next[LAM_LENGTH_SYMBOLS];
    for (size_t i = 0; i < LAM_COUNT(first); i++)
        first[i] = NONE;
    uint32_t kraft_sum = 0;
    unsigned longest = 0;
    for (size_t i = 0; i < symbols; i++) {
        if (lengths[i] == 0)
            continue;
        kraft_sum += 1U << (LAM_HUFFMAN_LONGEST - lengths[i]);
        longest = LAM_MAX(longest, lengths[i]);
        next[i] = first[lengths[i]];
        first[lengths[i]] = (uint16_t)i;
    }
    if (kraft_sum != 1U << LAM_HUFFMAN_LONGEST)
        return false;
    lam_huffman_codes(lengths, symbols, code->codes);
    code->table[0] = 0;
    for (unsigned length = 1; length <= longest; length++) {
        const size_t half = (size_t)1 << (length - 1);
        memcpy(code->table + half, code->table, half * sizeof *code->table);
        for (unsigned symbol = first[length]; symbol != NONE; symbol = next[symbol])
            code->table[code->codes[symbol].bits] = (uint16_t)(symbol << LENGTH_BITS | length);
    }
    code->mask = (1U << longest) - 1;
    return true;
}

static bool read_lengths(bit_reader *in, const prefix_code *code, uint8_t *lengths, size_t count)
{
    enum { AGAIN = 16, FEW_ZEROS = 17 };
    for (size_t i = 0; i < count;) {
        if (in->at > in->end)
            return false;
        const unsigned entry = code->table[peek(in) & code->mask], symbol = entry >> LENGTH_BITS;
        in->at += entry & LENGTH_MASK;
        if (symbol < AGAIN) {
            lengths[i++] = (uint8_t)symbol;
            continue;
        }
        if (symbol == AGAIN)
            return false;
        const size_t zeros = symbol == FEW_ZEROS ? 3 + take(in, 3) : 11 + take(in, 7);
        if (zeros > count - i)
            return false;
        memset(lengths + i, 0, zeros);
        i += zeros;
    }
    return true;
}

/* False unless there is one dynamic block, in which one bit tells distance 1 from distance 4. */
static bool read_headers(bit_reader *in, prefix_code *code)
{
    enum { LAST_DYNAMIC_BLOCK = 5 };
    static const uint8_t distances[] = {1, 0, 0, 1};
    if (take(in, 16) != LAM_ZLIB_HEADER || take(in, 3) != LAST_DYNAMIC_BLOCK)
        return false;
    if (257 + take(in, 5) != LAM_LENGTH_SYMBOLS || 1 + take(in, 5) != sizeof distances)
        return false;
    uint8_t own[LAM_CODE_LENGTH_SYMBOLS] = {0}, lengths[LAM_LENGTH_SYMBOLS + sizeof distances];
    for (size_t i = 0, count = 4 + take(in, 4); i < count; i++)
        own[lam_code_length_order[i]] = (uint8_t)take(in, 3);
    if (!build_code(code, own, sizeof own) || !read_lengths(in, code, lengths, sizeof lengths))
        return false;
    return memcmp(lengths + LAM_LENGTH_SYMBOLS, distances, sizeof distances) == 0 &&
           build_code(code, lengths, LAM_LENGTH_SYMBOLS);
}

/* Longest matches in a row. */
typedef struct {
    uint64_t bits[2];             /* For each distance, as many as fit. */
    unsigned length;              /* Of one. */
    uint8_t count[PEEK_BITS + 1]; /* How many lie within so many bits. */
} match_series;

static match_series series_of(lam_bits code)
{
    match_series series = {.length = code.length + 1};
    if (code.length == 0)
        return series;
    for (unsigned far = 0; far < 2; far++)
        for (unsigned at = 0; at < PEEK_BITS; at += series.length)
            series.bits[far] |= lam_bits_then(code, (lam_bits){far, 1}).bits << at;
    for (unsigned bits = series.length; bits <= PEEK_BITS; bits++)
        series.count[bits] = series.count[bits - series.length] + 1;
    return series;
}

/* Reads a match whose symbol's entry is at hand, and returns its length. */
static inline uint32_t read_match(bit_reader *in, uint64_t bits, unsigned entry, bool *far)
{
    const unsigned above = (entry >> LENGTH_BITS) - (LAM_END_OF_BLOCK + 1);
    const unsigned extra = LAM_MAX(above, 4) / 4 - 1;
    bits >>= entry & LENGTH_MASK;
    *far = bits >> extra & 1;
    in->at += (entry & LENGTH_MASK) + extra + 1;
    return LAM_SHORTEST_MATCH + ((above - 4 * extra) << extra) +
           (uint32_t)lam_bits_first(bits, extra).bits;
}

/* Reads any longest matches at that distance, and one shorter, and returns their length. */
static inline uint32_t read_matches(bit_reader *in, const prefix_code *code,
                                    const match_series *series, bool far)
{
    uint32_t size = 0;
    unsigned count;
    do {
        const uint64_t differences = (peek(in) ^ series->bits[far]) | (uint64_t)1 << PEEK_BITS;
        count = series->count[__builtin_ctzll(differences)];
        in->at += (size_t)count * series->length;
        size += count * LAM_LONGEST_MATCH;
        if (in->at > in->end || size > LAM_LONGEST_BYTE_RUN / 2)
            return size;
    } while (count == series->count[PEEK_BITS]);

    const uint64_t bits = peek(in);
    const unsigned entry = code->table[bits & code->mask], symbol = entry >> LENGTH_BITS;
    if (symbol <= LAM_END_OF_BLOCK || symbol == LAM_LONGEST_MATCH_SYMBOL)
        return size;
    bit_reader ahead = *in;
    bool also_far;
    const uint32_t rest = read_match(&ahead, bits, entry, &also_far);
    if (also_far != far)
        return size;
    *in = ahead;
    return size + rest;
}

/* The last four bytes, the latest in the high bits. So many of them are in no stretch yet. */
typedef struct {
    uint32_t bytes, pending;
} window;

/* Makes a stretch of the pending bytes but the last `kept`. */
static inline lam_stretch *flush(lam_stretch *next, window *last, uint32_t kept)
{
    if (last->pending > kept) {
        *next++ = (lam_stretch){.size = last->pending - kept,
                                .pattern = lam_pattern_after(last->bytes, 4 - last->pending)};
        last->pending = kept;
    }
    return next;
}

LAM_VECTORIZED static int read_block(bit_reader *shared, const prefix_code *code,
                                     lam_stretches *out, lam_error *err)
{
    const match_series series = series_of(code->codes[LAM_LONGEST_MATCH_SYMBOL]);
    bit_reader in = *shared;
    window last = {0};
    uint64_t before = 0; /* Bytes, as far as matches need to know. */
    for (out->count = 0; in.at <= in.end;) {
        if (LAM_RESERVE(out, out->count + 2, err) < 0)
            return -1;
        lam_stretch *next = out->at + out->count;
        const uint64_t bits = peek(&in);
        const unsigned entry = code->table[bits & code->mask], symbol = entry >> LENGTH_BITS;
        if (symbol < LAM_END_OF_BLOCK) {
            in.at += entry & LENGTH_MASK;
            out->count = (size_t)(flush(next, &last, 3) - out->at);
            last = (window){.bytes = last.bytes >> 8 | symbol << 24, .pending = last.pending + 1};
            before++;
            continue;
        }
        if (symbol == LAM_END_OF_BLOCK) {
            shared->at = in.at + (entry & LENGTH_MASK);
            out->count = (size_t)(flush(next, &last, 0) - out->at);
            return 1;
        }
        bool far = bits >> (entry & LENGTH_MASK) & 1;
        const uint32_t size = symbol == LAM_LONGEST_MATCH_SYMBOL
                                  ? read_matches(&in, code, &series, far)
                                  : read_match(&in, bits, entry, &far);
        if (before < (far ? 4 : 1))
            return 0;
        before += size;
        if (!far) {
            next = flush(next, &last, 1);
            last.bytes = lam_pattern_of_byte(last.bytes >> 24);
        }
        *next++ = (lam_stretch){.size = last.pending + size,
                                .pattern = lam_pattern_after(last.bytes, 4 - last.pending)};
        last = (window){.bytes = lam_pattern_after(last.bytes, size)};
        out->count = (size_t)(next - out->at);
    }
    return 0;
}

/* A byte adds itself to the first sum, and to the second as often as there are bytes from it to
 * the end. So each byte of a pattern adds an arithmetic series. */
static inline void add_to_adler(lam_adler *sums, lam_stretch stretch)
{
    const uint64_t n = stretch.size, first = stretch.pattern & 0xff;
    sums->b += n * sums->a;
    if (stretch.pattern == lam_pattern_of_byte(stretch.pattern)) {
        sums->a += first * n;
        sums->b += first * (n * (n + 1) / 2);
    } else {
        for (unsigned i = 0; i < 4; i++) {
            const uint64_t count = (n + 3 - i) / 4,
                           total = (stretch.pattern >> 8 * i & 0xff) * count;
            sums->a += total;
            sums->b += total * (n + 2 - i - 2 * count);
        }
    }
    lam_adler_reduce(sums);
}

int lam_inflate_runs(lam_bytes stream, uint64_t size, lam_stretches *out, lam_error *err)
{
    bit_reader in = {.data = stream.data, .end = 8 * stream.size};
    prefix_code code;
    if (!read_headers(&in, &code))
        return 0;
    const int status = read_block(&in, &code, out, err);
    if (status <= 0)
        return status;
    lam_adler sums = {.a = 1};
    uint64_t found = 0;
    for (size_t i = 0; i < out->count; i++) {
        add_to_adler(&sums, out->at[i]);
        found += out->at[i].size;
    }
    uint8_t checksum[4];
    lam_zlib_finish((lam_bit_writer){.to = checksum}, sums);
    const size_t used = (in.at + 7) / 8;
    return found == size && used + sizeof checksum == stream.size &&
           memcmp(stream.data + used, checksum, sizeof checksum) == 0;
}
