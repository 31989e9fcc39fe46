/* A stretch is written as one period of its pattern in literals, then matches that reach back one
 * period: as many of the longest kind as fit, and one for the rest. All go into one block, whose
 * code is fitted to a count of the symbols. Adler-32 is summed in closed form on the way. */
#include "format/syntax/deflate.h"

#include "base/memory.h"
#include "base/simd.h"
#include "format/syntax/huffman.h"

enum {
    SHORTEST_MATCH = 3,
    LONGEST_MATCH = 258,
    END_OF_BLOCK = 256,
    LONGEST_MATCH_SYMBOL = 285,
    SYMBOLS = 286,
    LONGEST_CODE = 14, /* So that four literals make one write. */
    LONGEST_WRITE = 56,
    ADLER_MODULUS = 65521,
    HEADER_ROOM = 256,
    STRETCH_ROOM = 12, /* Its opening, and its rest. */
    LONGEST_MATCH_ROOM = 2,
};

/* With many stretches of few patterns, counting one block in every few is as good as all. */
enum { SAMPLE_FROM = 1024, SAMPLE_PATTERNS = 32, SAMPLE_BLOCK = 16, SAMPLE_STEP = 8 };

typedef struct {
    uint32_t period;    /* 1 or 4. */
    uint32_t sum, bend; /* For Adler-32: see add_to_adler(). */
    uint64_t uses;
    lam_bits opening; /* The literals of one period. */
} pattern_facts;

typedef struct {
    pattern_facts patterns[LAM_MAX_PATTERNS];
    uint64_t counts[SYMBOLS];
    uint8_t lengths[SYMBOLS];
    lam_bits codes[SYMBOLS];
    uint64_t size; /* Of all stretches. */
} plan;

static uint8_t byte_of(uint32_t pattern, uint32_t index)
{
    return (uint8_t)(pattern >> 8 * index);
}

/* A match's length is a symbol, and extra bits that count up from the symbol's least length. */
static unsigned extra_bits_of(uint32_t length)
{
    const uint32_t above = length - SHORTEST_MATCH;
    return above < 8 ? 0 : 29 - (unsigned)__builtin_clz(above);
}

static unsigned symbol_of(uint32_t length)
{
    const unsigned extra = extra_bits_of(length);
    return END_OF_BLOCK + 1 + 4 * extra + ((length - SHORTEST_MATCH) >> extra);
}

typedef struct {
    uint64_t a, b;
} adler_sums;

/* n bytes of a pattern p add n S / 4 to the first sum, and n a + (n^2 S + n T) / 8 to the second,
 * with S = p0 + p1 + p2 + p3 and T = 4 p0 + 2 p1 - 2 p3. `bend` is T + 2 S, which has no sign. */
static inline void add_to_adler(adler_sums *sums, const pattern_facts *pattern, uint64_t n)
{
    const uint64_t weight = n * pattern->sum;
    sums->b += n * sums->a + (weight * n + n * pattern->bend - 2 * weight) / 8;
    sums->a += weight / 4;
    if (sums->a >> 32 | sums->b >> 62)
        *sums = (adler_sums){sums->a % ADLER_MODULUS, sums->b % ADLER_MODULUS};
}

static void look_over(plan *self, const lam_stretches *data)
{
    uint64_t size = 0;
    for (size_t i = 0; i < data->count; i++)
        size += data->stretches[i].size;
    self->size = size;
    for (size_t i = 0; i < data->pattern_count; i++) {
        const uint32_t p = data->patterns[i];
        const uint32_t p0 = byte_of(p, 0), p1 = byte_of(p, 1), p2 = byte_of(p, 2);
        self->patterns[i] = (pattern_facts){.period = p == p0 * 0x01010101U ? 1 : 4,
                                            .sum = p0 + p1 + p2 + byte_of(p, 3),
                                            .bend = 6 * p0 + 4 * p1 + 2 * p2};
    }
}

/* After a sample, a symbol that was not seen may still come, so each counts at least once. */
static void count_symbols(plan *self, const lam_stretches *data)
{
    const bool sampled = data->count >= SAMPLE_FROM && data->pattern_count <= SAMPLE_PATTERNS;
    memset(self->counts, 0, sizeof self->counts);
    for (size_t symbol = END_OF_BLOCK + 1; symbol < SYMBOLS; symbol++)
        self->counts[symbol] = sampled;
    self->counts[END_OF_BLOCK] = 1;

    const size_t step = sampled ? SAMPLE_STEP * SAMPLE_BLOCK : SAMPLE_BLOCK;
    for (size_t first = sampled ? step / 2 : 0; first < data->count; first += step) {
        for (size_t i = first; i < LAM_MIN(first + SAMPLE_BLOCK, data->count); i++) {
            const lam_stretch stretch = data->stretches[i];
            pattern_facts *pattern = &self->patterns[stretch.pattern];
            const uint32_t matched = stretch.size - pattern->period, rest = matched % LONGEST_MATCH;
            pattern->uses++;
            self->counts[LONGEST_MATCH_SYMBOL] += matched / LONGEST_MATCH;
            if (rest >= SHORTEST_MATCH)
                self->counts[symbol_of(rest)]++;
            for (uint32_t k = 0; rest < SHORTEST_MATCH && k < rest; k++)
                self->counts[byte_of(data->patterns[stretch.pattern], 3 - k)]++;
        }
    }
    for (size_t i = 0; i < data->pattern_count; i++) {
        self->patterns[i].uses += sampled;
        for (uint32_t k = 0; k < self->patterns[i].period; k++)
            self->counts[byte_of(data->patterns[i], k)] += self->patterns[i].uses;
    }
    /* A sample easily misses the few great stretches of empty rows, but their total is known. */
    const uint64_t all_longest = self->size / LONGEST_MATCH / SAMPLE_STEP;
    const uint64_t all_rests = data->count / SAMPLE_STEP / 2;
    if (sampled && all_longest > all_rests + self->counts[LONGEST_MATCH_SYMBOL])
        self->counts[LONGEST_MATCH_SYMBOL] = all_longest - all_rests;
}

static inline lam_bits then(lam_bits first, lam_bits second)
{
    return (lam_bits){first.bits | second.bits << first.length, first.length + second.length};
}

static inline lam_bits first_of(uint64_t bits, unsigned length)
{
    return (lam_bits){bits & (((uint64_t)1 << length) - 1), length};
}

/* Stores eight bytes at each write, so it needs that much room beyond the end. */
typedef struct {
    uint8_t *to;
    lam_bits held; /* Under a byte. */
} bit_writer;

static inline void put(bit_writer *writer, lam_bits more)
{
    const lam_bits all = then(writer->held, more);
    lam_put_le64(writer->to, all.bits);
    writer->to += all.length / 8;
    writer->held = (lam_bits){all.bits >> (all.length & ~7U), all.length & 7};
}

/* The code lengths are themselves written in a code. Fitting that one would save a few bytes, so
 * it is always this. Its symbol 17 is 3 to 10 zeros, and 18 is 11 to 138. */
static void put_block_header(bit_writer *writer, const uint8_t lengths[SYMBOLS])
{
    static const uint8_t own[19] = {4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5, 4, 4};
    static const uint8_t order[19] = {16, 17, 18, 0, 8,  7, 9,  6, 10, 5,
                                      11, 4,  12, 3, 13, 2, 14, 1, 15};
    /* Distances 1 and 4, the two periods, get the codes 0 and 1. */
    static const uint8_t distances[4] = {1, 0, 0, 1};
    lam_bits codes[LAM_COUNT(own)];
    lam_huffman_codes(own, LAM_COUNT(own), codes);

    put(writer, (lam_bits){1 | 2 << 1, 3}); /* The last block, with a code of its own. */
    put(writer, (lam_bits){SYMBOLS - 257, 5});
    put(writer, (lam_bits){LAM_COUNT(distances) - 1, 5});
    put(writer, (lam_bits){LAM_COUNT(own) - 4, 4});
    for (size_t i = 0; i < LAM_COUNT(own); i++)
        put(writer, (lam_bits){own[order[i]], 3});
    for (size_t i = 0; i < SYMBOLS;) {
        size_t zeros = 0;
        while (zeros < 138 && i + zeros < SYMBOLS && lengths[i + zeros] == 0)
            zeros++;
        if (zeros >= 11)
            put(writer, then(codes[18], (lam_bits){zeros - 11, 7}));
        else if (zeros >= 3)
            put(writer, then(codes[17], (lam_bits){zeros - 3, 3}));
        else
            put(writer, codes[lengths[i]]);
        i += zeros >= 3 ? zeros : 1;
    }
    for (size_t i = 0; i < LAM_COUNT(distances); i++)
        put(writer, codes[distances[i]]);
}

/* What follows the opening of a stretch, ready to write. */
typedef struct {
    lam_bits rest[LONGEST_MATCH]; /* Without the bit for the distance. */
    uint64_t longest[2];          /* `per_write` longest matches in a row, for each distance. */
    unsigned longest_length, per_write;
} match_codes;

static void prepare(plan *self, const lam_stretches *data, match_codes *matches)
{
    for (size_t i = 0; i < data->pattern_count; i++) {
        pattern_facts *pattern = &self->patterns[i];
        for (uint32_t k = 0; pattern->uses && k < pattern->period; k++)
            pattern->opening = then(pattern->opening, self->codes[byte_of(data->patterns[i], k)]);
    }
    for (uint32_t length = SHORTEST_MATCH; length < LONGEST_MATCH;) {
        const unsigned extra = extra_bits_of(length);
        const lam_bits code = self->codes[symbol_of(length)];
        for (uint32_t offset = 0; offset >> extra == 0 && length < LONGEST_MATCH; offset++)
            matches->rest[length++] = then(code, (lam_bits){offset, extra});
    }
    matches->longest_length = self->codes[LONGEST_MATCH_SYMBOL].length + 1;
    matches->per_write = LONGEST_WRITE / matches->longest_length;
    for (unsigned far = 0; far < 2; far++) {
        lam_bits row = {0};
        for (unsigned i = 0; i < matches->per_write; i++)
            row = then(row, then(self->codes[LONGEST_MATCH_SYMBOL], (lam_bits){far, 1}));
        matches->longest[far] = row.bits;
    }
}

/* Returns the Adler-32 of the bytes. */
LAM_VECTORIZED static uint32_t put_stretches(bit_writer *shared, const plan *self,
                                             const lam_stretches *data, const match_codes *matches)
{
    bit_writer writer = *shared;
    adler_sums sums = {1, 0};
    const unsigned per_write = matches->per_write, each = matches->longest_length;
    const lam_stretch *const end = data->stretches + data->count;
    for (const lam_stretch *next = data->stretches; next < end; next++) {
        const lam_stretch stretch = *next;
        const pattern_facts *pattern = &self->patterns[stretch.pattern];
        add_to_adler(&sums, pattern, stretch.size);
        const uint32_t matched = stretch.size - pattern->period, rest = matched % LONGEST_MATCH;
        const uint32_t far = pattern->period / 4;
        const uint64_t row = matches->longest[far];
        const lam_bits last = then(matches->rest[rest], (lam_bits){far, 1});
        uint32_t longest = matched / LONGEST_MATCH;
        if (rest >= SHORTEST_MATCH &&
            pattern->opening.length + longest * each + last.length <= LONGEST_WRITE) {
            put(&writer, then(then(pattern->opening, first_of(row, longest * each)), last));
            continue;
        }
        put(&writer, pattern->opening);
        for (; longest > per_write; longest -= per_write)
            put(&writer, (lam_bits){row, per_write * each});
        put(&writer, first_of(row, longest * each));
        if (rest >= SHORTEST_MATCH)
            put(&writer, last);
        for (uint32_t k = 4 - rest; rest < SHORTEST_MATCH && k < 4; k++)
            put(&writer, self->codes[byte_of(data->patterns[stretch.pattern], k)]);
    }
    *shared = writer;
    return (uint32_t)(sums.b % ADLER_MODULUS << 16 | sums.a % ADLER_MODULUS);
}

int lam_deflate_stretches(const lam_stretches *data, lam_buffer *out, lam_error *err)
{
    plan self;
    match_codes matches = {0};
    look_over(&self, data);
    count_symbols(&self, data);
    lam_huffman_fit(self.counts, SYMBOLS, LONGEST_CODE, self.lengths);
    lam_huffman_codes(self.lengths, SYMBOLS, self.codes);
    prepare(&self, data, &matches);

    const size_t room =
        HEADER_ROOM + data->count * STRETCH_ROOM + self.size / LONGEST_MATCH * LONGEST_MATCH_ROOM;
    bit_writer writer = {.to = lam_buffer_room(out, room, err)};
    if (!writer.to)
        return -1;
    put(&writer, (lam_bits){0x0178, 16}); /* Deflate with a window of 32 KiB. */
    put_block_header(&writer, self.lengths);
    const uint32_t adler = put_stretches(&writer, &self, data, &matches);
    put(&writer, self.codes[END_OF_BLOCK]);
    writer.to += writer.held.length > 0;
    lam_put_be32(writer.to, adler);
    out->size = (size_t)(writer.to + 4 - out->data);
    return 0;
}
