/* Deflate of runs of bytes, in time linear in the runs and the output.
 *
 * A run is written as one period of its pattern in literals, then matches that reach back one
 * period: as many of the longest kind as fit, and one for the rest. All go into one block, whose
 * code is fitted to a count of the symbols. Adler-32 is summed in closed form on the way. */
#include "format/syntax/deflate.h"

#include <assert.h>

#include "base/memory.h"
#include "base/simd.h"
#include "format/syntax/deflate_block.h"

enum {
    LONGEST_CODE = 14, /* So that four literals make one write. */
    RUN_ROOM = 12,     /* Bytes for its literals and its last match. */
    LONGEST_MATCH_ROOM = 2,
};

/* With many runs of few patterns, counting one block in every few is as good as all. */
enum { SAMPLE_FROM = 1024, SAMPLE_PATTERNS = 32, SAMPLE_BLOCK = 16, SAMPLE_STEP = 8 };

typedef struct {
    uint32_t period;      /* 1 or 4. */
    uint32_t sum, moment; /* For Adler-32: see add_to_adler(). */
    uint64_t uses;
    lam_bits literals; /* The literals of one period. */
} pattern_info;

typedef struct {
    pattern_info patterns[LAM_MAX_PATTERNS];
    uint64_t counts[LAM_LENGTH_SYMBOLS];
    uint8_t lengths[LAM_LENGTH_SYMBOLS];
    lam_bits codes[LAM_LENGTH_SYMBOLS];
    uint64_t size; /* Of all runs. */
} encoder;

static uint8_t byte_of(uint32_t pattern, uint32_t index)
{
    return (uint8_t)(pattern >> 8 * index);
}

/* n bytes of a pattern p add n S / 4 to the first sum, and n a + (n^2 S + n T) / 8 to the second,
 * with S = p0 + p1 + p2 + p3 and T = 4 p0 + 2 p1 - 2 p3. `moment` is T + 2 S, which has no sign. */
static inline void add_to_adler(lam_adler *sums, const pattern_info *pattern, uint64_t n)
{
    const uint64_t weight = n * pattern->sum;
    sums->b += n * sums->a + (weight * n + n * pattern->moment - 2 * weight) / 8;
    sums->a += weight / 4;
    lam_adler_reduce(sums);
}

static void measure_runs(encoder *self, const lam_byte_runs *data)
{
    uint64_t size = 0;
    for (size_t i = 0; i < data->count; i++)
        size += data->runs[i].size;
    self->size = size;
    for (size_t i = 0; i < data->pattern_count; i++) {
        const uint32_t p = data->patterns[i];
        const uint32_t p0 = byte_of(p, 0), p1 = byte_of(p, 1), p2 = byte_of(p, 2);
        self->patterns[i] = (pattern_info){.period = p == p0 * 0x01010101U ? 1 : 4,
                                           .sum = p0 + p1 + p2 + byte_of(p, 3),
                                           .moment = 6 * p0 + 4 * p1 + 2 * p2};
    }
}

/* After a sample, a symbol that was not seen may still come, so match_bits counts at least once. */
static void count_symbols(encoder *self, const lam_byte_runs *data)
{
    const bool sampled = data->count >= SAMPLE_FROM && data->pattern_count <= SAMPLE_PATTERNS;
    memset(self->counts, 0, sizeof self->counts);
    for (size_t symbol = LAM_END_OF_BLOCK + 1; symbol < LAM_LENGTH_SYMBOLS; symbol++)
        self->counts[symbol] = sampled;
    self->counts[LAM_END_OF_BLOCK] = 1;

    const size_t step = sampled ? SAMPLE_STEP * SAMPLE_BLOCK : SAMPLE_BLOCK;
    for (size_t first = sampled ? step / 2 : 0; first < data->count; first += step) {
        for (size_t i = first; i < LAM_MIN(first + SAMPLE_BLOCK, data->count); i++) {
            const lam_byte_run run = data->runs[i];
            pattern_info *pattern = &self->patterns[run.pattern];
            const uint32_t matched = run.size - pattern->period, rest = matched % LAM_LONGEST_MATCH;
            pattern->uses++;
            self->counts[LAM_LONGEST_MATCH_SYMBOL] += matched / LAM_LONGEST_MATCH;
            if (rest >= LAM_SHORTEST_MATCH)
                self->counts[lam_length_symbol(rest)]++;
            for (uint32_t k = 0; rest < LAM_SHORTEST_MATCH && k < rest; k++)
                self->counts[byte_of(data->patterns[run.pattern], 3 - k)]++;
        }
    }
    for (size_t i = 0; i < data->pattern_count; i++) {
        self->patterns[i].uses += sampled;
        for (uint32_t k = 0; k < self->patterns[i].period; k++)
            self->counts[byte_of(data->patterns[i], k)] += self->patterns[i].uses;
    }
    /* A sample easily misses the few long runs of empty rows, but their total is known. */
    const uint64_t all_longest = self->size / LAM_LONGEST_MATCH / SAMPLE_STEP;
    const uint64_t all_rests = data->count / SAMPLE_STEP / 2;
    if (sampled && all_longest > all_rests + self->counts[LAM_LONGEST_MATCH_SYMBOL])
        self->counts[LAM_LONGEST_MATCH_SYMBOL] = all_longest - all_rests;
}

/* What follows the literals of a run, ready to write. */
typedef struct {
    lam_bits rest[LAM_LONGEST_MATCH]; /* Without the bit for the distance. */
    uint64_t longest[2]; /* `per_write` longest matches in a repeated, for match_bits distance. */
    unsigned longest_length, per_write;
} match_codes;

static void prepare_codes(encoder *self, const lam_byte_runs *data, match_codes *matches)
{
    for (size_t i = 0; i < data->pattern_count; i++) {
        pattern_info *pattern = &self->patterns[i];
        for (uint32_t k = 0; pattern->uses && k < pattern->period; k++)
            pattern->literals =
                lam_bits_then(pattern->literals, self->codes[byte_of(data->patterns[i], k)]);
    }
    lam_length_codes(self->codes, matches->rest);
    matches->longest_length = self->codes[LAM_LONGEST_MATCH_SYMBOL].length + 1;
    matches->per_write = LAM_LONGEST_WRITE / matches->longest_length;
    for (unsigned distance_code = 0; distance_code < 2; distance_code++) {
        lam_bits repeated = {0};
        for (unsigned i = 0; i < matches->per_write; i++)
            repeated = lam_bits_then(repeated, lam_bits_then(self->codes[LAM_LONGEST_MATCH_SYMBOL],
                                                             (lam_bits){distance_code, 1}));
        matches->longest[distance_code] = repeated.bits;
    }
}

/* Returns the Adler-32 of the bytes. */
LAM_VECTORIZED static lam_adler put_runs(lam_bit_writer *shared, const encoder *self,
                                         const lam_byte_runs *data, const match_codes *matches)
{
    lam_bit_writer writer = *shared;
    lam_adler sums = {.a = 1, .b = 0};
    const unsigned per_write = matches->per_write, match_bits = matches->longest_length;
    const lam_byte_run *const end = data->runs + data->count;
    for (const lam_byte_run *next = data->runs; next < end; next++) {
        const lam_byte_run run = *next;
        const pattern_info *pattern = &self->patterns[run.pattern];
        add_to_adler(&sums, pattern, run.size);
        const uint32_t matched = run.size - pattern->period, rest = matched % LAM_LONGEST_MATCH;
        const uint32_t distance_code = pattern->period / 4; /* 0 for distance 1, 1 for 4. */
        const uint64_t repeated = matches->longest[distance_code];
        const lam_bits last = lam_bits_then(matches->rest[rest], (lam_bits){distance_code, 1});
        uint32_t longest = matched / LAM_LONGEST_MATCH;
        if (rest >= LAM_SHORTEST_MATCH &&
            pattern->literals.length + longest * match_bits + last.length <= LAM_LONGEST_WRITE) {
            /* The whole run fits in one write. */
            const lam_bits start =
                lam_bits_then(pattern->literals, lam_bits_first(repeated, longest * match_bits));
            lam_bits_put(&writer, lam_bits_then(start, last));
            continue;
        }
        lam_bits_put(&writer, pattern->literals);
        for (; longest > per_write; longest -= per_write)
            lam_bits_put(&writer, (lam_bits){repeated, per_write * match_bits});
        lam_bits_put(&writer, lam_bits_first(repeated, longest * match_bits));
        if (rest >= LAM_SHORTEST_MATCH)
            lam_bits_put(&writer, last);
        /* What is too short for a match goes as literals. */
        for (uint32_t k = 4 - rest; rest < LAM_SHORTEST_MATCH && k < 4; k++)
            lam_bits_put(&writer, self->codes[byte_of(data->patterns[run.pattern], k)]);
    }
    *shared = writer;
    return sums;
}

int lam_deflate_runs(const lam_byte_runs *data, lam_buffer *out, lam_error *err)
{
    assert(data->count > 0 && data->pattern_count <= LAM_MAX_PATTERNS);
    encoder self;
    match_codes matches = {0};
    measure_runs(&self, data);
    count_symbols(&self, data);
    lam_huffman_fit(self.counts, LAM_LENGTH_SYMBOLS, LONGEST_CODE, self.lengths);
    lam_huffman_codes(self.lengths, LAM_LENGTH_SYMBOLS, self.codes);
    prepare_codes(&self, data, &matches);

    const size_t room = LAM_BLOCK_HEADER_ROOM + data->count * RUN_ROOM +
                        self.size / LAM_LONGEST_MATCH * LONGEST_MATCH_ROOM;
    lam_bit_writer writer = {.to = lam_buffer_room(out, room, err)};
    if (!writer.to)
        return -1;
    /* Distances 1 and 4, the two periods, get the codes 0 and 1. */
    static const uint8_t distances[4] = {1, 0, 0, 1};
    lam_bits_put(&writer, (lam_bits){LAM_ZLIB_HEADER, 16});
    lam_block_header_put(&writer, &(lam_block_header){.lengths = self.lengths,
                                                      .distance_lengths = distances,
                                                      .distance_count = LAM_COUNT(distances),
                                                      .last = true});
    const lam_adler adler = put_runs(&writer, &self, data, &matches);
    lam_bits_put(&writer, self.codes[LAM_END_OF_BLOCK]);
    out->size = (size_t)(lam_zlib_finish(writer, adler) - out->data);
    return 0;
}
