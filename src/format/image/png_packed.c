/* LZ77 in which a few voxels' bits are the key of a table: it tells where the same pixels last
 * stood, so a match costs one lookup, and needs no hash and no comparison. A key that is not within
 * the window is tried in halves, and then pixel by pixel. Adler-32 also comes from a table by key,
 * so no row of pixels is ever made. Rows have no filter, which would only add to the noise. */
#include "format/image/png_packed.h"

#include <math.h>

#include "base/simd.h"
#include "format/syntax/deflate_tokens.h"

enum {
    MAX_KEY_BITS = 12,
    MAX_KEYS = 1 << MAX_KEY_BITS,
    SAMPLES = 512,
    BLOCK_TOKENS = 1 << 16,
    MAX_KEYS_IN_A_SUM = 4096, /* So that each half of an entry of `sums` holds their total. */
};

/* The entropy of a key. With more, too few would stand in the window. */
static const double KEY_ENTROPY = 6.9;

/* The keys of one layer. */
typedef struct {
    unsigned bits;         /* Of a voxel. */
    unsigned length, half; /* In voxels. */
    uint8_t palette[256];
} key_shape;

struct lam_packed_encoder {
    lam_pixel_map map;
    uint32_t pixel_size;
    key_shape shape;
    /* For Adler-32, by key: the sum of its bytes, and in the high half that of the running sums. */
    uint64_t sums[MAX_KEYS], pixel_sums[256];
    /* Places count bytes, and go on from layer to layer with a window between, so that the tables
     * are never cleared. */
    uint64_t place;
    uint64_t key_places[MAX_KEYS], half_places[MAX_KEYS], pixel_places[256];
    uint64_t zeros; /* Bytes of 0 that are due: empty space goes on through a row's filter byte. */
    lam_token_stream stream;
    LAM_ARRAY(lam_token) tokens;
    lam_packed mirrored;
    LAM_ARRAY(size_t) row_starts; /* In the packed voxels. */
};

/* The entry for some bytes and then `size` more. */
static uint64_t joined_sums(uint64_t first, uint64_t second, uint64_t size)
{
    return first + second + ((first & UINT32_MAX) * size << 32);
}

lam_packed_encoder *lam_packed_encoder_new(const lam_pixel_map *map, uint32_t pixel_size,
                                           lam_error *err)
{
    lam_packed_encoder *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->map = *map;
    self->pixel_size = pixel_size;
    self->stream.literals[0] = true;
    for (uint32_t value = 0; value < map->count; value++) {
        for (uint32_t i = 0; i < pixel_size; i++) {
            const uint64_t byte = map->pixel[value] >> 8 * i & 0xff;
            self->stream.literals[byte] = true;
            self->pixel_sums[value] = joined_sums(self->pixel_sums[value], byte << 32 | byte, 1);
        }
    }
    return self;
}

void lam_packed_encoder_free(lam_packed_encoder *encoder)
{
    if (!encoder)
        return;
    free(encoder->tokens.at);
    free(encoder->mirrored.bytes.at);
    free(encoder->row_starts.at);
    free(encoder);
}

/* In bits for each voxel. */
static double sample_entropy(const lam_packed *packed)
{
    uint32_t counts[256] = {0};
    const size_t mask = (1U << packed->bits) - 1;
    for (size_t i = 0; i < SAMPLES; i++)
        counts[lam_packed_peek(packed->bytes.at, packed->count * i / SAMPLES * packed->bits) &
               mask]++;
    /* Rounded, so that the result does not hang on the last bit of a logarithm. */
    double entropy = 0;
    for (size_t i = 0; i <= mask; i++)
        entropy += counts[i] ? round(counts[i] * log2((double)SAMPLES / counts[i])) : 0;
    return entropy / SAMPLES;
}

static void choose_keys(lam_packed_encoder *self, const lam_packed *packed)
{
    const double fitting = KEY_ENTROPY / fmax(sample_entropy(packed), 0.1);
    key_shape shape = {.bits = packed->bits, .length = MAX_KEY_BITS / packed->bits};
    shape.length = (unsigned)fmax(fmin(shape.length, fitting), 1);
    shape.half = (shape.length + 1) / 2;
    memcpy(shape.palette, packed->palette, (size_t)1 << packed->bits);
    if (memcmp(&shape, &self->shape, sizeof shape) == 0)
        return;
    self->shape = shape;
    /* Each pass makes the keys one voxel longer, from the top down so as to do it in place. */
    self->sums[0] = 0;
    for (unsigned shift = 0; shift < shape.length * shape.bits; shift += shape.bits)
        for (size_t key = (size_t)1 << (shift + shape.bits); key-- > 0;)
            self->sums[key] =
                joined_sums(self->sums[key & ((1U << shift) - 1)],
                            self->pixel_sums[shape.palette[key >> shift]], self->pixel_size);
}

static inline lam_token *put_literals(lam_token *next, uint32_t bytes, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        *next++ = lam_token_literal((uint8_t)(bytes >> 8 * i));
    return next;
}

/* One pixel at `place`, but for its part in Adler-32. */
static inline lam_token *put_pixel(lam_packed_encoder *self, lam_token *next, uint32_t value,
                                   uint64_t place)
{
    const uint64_t distance = place - self->pixel_places[value];
    self->pixel_places[value] = place;
    if (distance > LAM_DEFLATE_WINDOW || self->pixel_size < LAM_SHORTEST_MATCH)
        return put_literals(next, self->map.pixel[value], self->pixel_size);
    *next = lam_token_match(self->pixel_size, (uint32_t)distance);
    return next + 1;
}

/* `size` bytes that go on with the pattern of four that has just been written. */
static inline lam_token *put_repetition(lam_token *next, uint32_t pattern, uint32_t period,
                                        uint64_t size)
{
    for (uint64_t longest = size / LAM_LONGEST_MATCH; longest > 0;) {
        const uint32_t some = (uint32_t)LAM_MIN(longest, LAM_MAX_REPEATS);
        *next++ = lam_token_repeat(some, period);
        longest -= some;
    }
    const uint32_t rest = (uint32_t)(size % LAM_LONGEST_MATCH);
    if (rest < LAM_SHORTEST_MATCH)
        return put_literals(next, (uint32_t)((uint64_t)pattern >> 8 * (4 - rest)), rest);
    *next = lam_token_match(rest, period);
    return next + 1;
}

static inline lam_token *put_zeros(lam_packed_encoder *self, lam_token *next)
{
    const uint64_t size = self->zeros;
    if (size == 0)
        return next;
    lam_adler *adler = &self->stream.adler;
    adler->b += size % LAM_ADLER_MODULUS * adler->a;
    self->place += size;
    self->zeros = 0;
    *next = lam_token_literal(0);
    return put_repetition(next + 1, 0, 1, size - 1);
}

/* Adds `count` equal pieces of `size` bytes. */
static inline void add_to_adler(lam_adler *adler, uint64_t sums, uint64_t size, uint64_t count)
{
    const uint64_t sum = sums & UINT32_MAX;
    adler->b += count * (size * adler->a + (sums >> 32)) + count * (count - 1) / 2 * size * sum;
    adler->a += count * sum;
    lam_adler_reduce(adler);
}

static inline lam_token *put_run(lam_packed_encoder *self, lam_token *next, uint32_t value,
                                 uint32_t count)
{
    const uint32_t size = self->pixel_size, pixel = self->map.pixel[value];
    next = put_pixel(self, next, value, self->place);
    next = put_repetition(next, size == 4 ? pixel : pixel * 0x01010101U, size,
                          (uint64_t)(count - 1) * size);
    add_to_adler(&self->stream.adler, self->pixel_sums[value], size, count);
    self->place += (uint64_t)count * size;
    self->pixel_places[value] = self->place - size;
    return next;
}

/* Up to a key's voxels, in smaller pieces. The table of halves is only read: it gets the first half
 * of every key. */
__attribute__((noinline)) static lam_token *put_pieces(lam_packed_encoder *self, lam_token *next,
                                                       uint64_t voxels, unsigned count,
                                                       uint64_t place)
{
    const key_shape *shape = &self->shape;
    const uint32_t size = self->pixel_size, half_size = shape->half * size;
    const uint64_t half_mask = (1U << shape->half * shape->bits) - 1;
    while (count > 0) {
        const uint64_t distance = place - self->half_places[voxels & half_mask];
        unsigned taken = shape->half;
        if (count >= taken && distance <= LAM_DEFLATE_WINDOW && half_size >= LAM_SHORTEST_MATCH) {
            *next++ = lam_token_match(half_size, (uint32_t)distance);
        } else {
            next = put_pixel(self, next, shape->palette[voxels & ((1U << shape->bits) - 1)], place);
            taken = 1;
        }
        voxels >>= taken * shape->bits;
        place += (uint64_t)taken * size;
        count -= taken;
    }
    return next;
}

/* The hot loop: `count` whole keys from bit `at` on. */
LAM_VECTORIZED static lam_token *put_keys(lam_packed_encoder *self, lam_token *next,
                                          const uint8_t *bytes, size_t at, uint32_t count)
{
    const unsigned key_bits = self->shape.length * self->shape.bits;
    const uint32_t size = self->shape.length * self->pixel_size;
    const uint64_t mask = (1U << key_bits) - 1;
    const uint64_t half_mask = (1U << self->shape.half * self->shape.bits) - 1;
    const uint64_t window = size >= LAM_SHORTEST_MATCH ? LAM_DEFLATE_WINDOW : 0;
    uint64_t place = self->place, sums = 0, running = 0;
    const lam_token match = lam_token_match(size, 0);
    for (const size_t end = at + (size_t)count * key_bits; at < end;) {
        /* The inner loop has no call in it, and so keeps all in registers. */
        uint64_t key = 0;
        for (; at < end; at += key_bits, place += size) {
            key = lam_packed_peek(bytes, at) & mask;
            const uint64_t distance = place - self->key_places[key];
            self->key_places[key] = place;
            running += (uint32_t)sums;
            sums += self->sums[key];
            if (distance > window)
                break;
            self->half_places[key & half_mask] = place;
            *next++ = match + (uint32_t)distance;
        }
        if (at == end)
            break;
        next = put_pieces(self, next, key, self->shape.length, place);
        self->half_places[key & half_mask] = place;
        at += key_bits;
        place += size;
    }
    lam_adler *adler = &self->stream.adler;
    adler->b += (place - self->place) * adler->a + running * size + (sums >> 32);
    adler->a += sums & UINT32_MAX;
    lam_adler_reduce(adler);
    self->place = place;
    return next;
}

static inline lam_token *put_packed(lam_packed_encoder *self, lam_token *next, const uint8_t *bytes,
                                    size_t first, uint32_t count)
{
    const key_shape *shape = &self->shape;
    while (count >= shape->length) {
        const uint32_t keys = LAM_MIN(count / shape->length, MAX_KEYS_IN_A_SUM);
        next = put_keys(self, next, bytes, first * shape->bits, keys);
        first += (size_t)keys * shape->length;
        count -= keys * shape->length;
    }
    uint64_t rest = lam_packed_peek(bytes, first * shape->bits);
    next = put_pieces(self, next, rest, count, self->place);
    self->place += (uint64_t)count * self->pixel_size;
    for (; count > 0; count--, rest >>= shape->bits)
        add_to_adler(&self->stream.adler,
                     self->pixel_sums[shape->palette[rest & ((1U << shape->bits) - 1)]],
                     self->pixel_size, 1);
    return next;
}

/* `first` is the place in `packed` of the row's first packed voxel, in the order of the image. */
LAM_VECTORIZED static void put_row(lam_packed_encoder *self, lam_row row, const lam_packed *packed,
                                   size_t first)
{
    lam_token *next = self->tokens.at + self->tokens.count;
    const size_t runs = lam_row_count(row);
    self->zeros++;
    for (size_t i = 0; i < runs; i++) {
        const lam_run *run = self->map.flip_x ? row.end - 1 - i : row.begin + i;
        const uint32_t count = run->end - (run > row.begin ? run[-1].end : 0);
        if (run->value == LAM_PACKED) {
            next = put_packed(self, put_zeros(self, next), packed->bytes.at, first, count);
            first += count;
        } else if (self->map.pixel[run->value] == 0) {
            self->zeros += (uint64_t)count * self->pixel_size;
        } else {
            next = put_run(self, put_zeros(self, next), run->value, count);
        }
    }
    self->tokens.count = (size_t)(next - self->tokens.at);
}

static int find_row_starts(lam_packed_encoder *self, const lam_layer *layer, lam_error *err)
{
    if (LAM_RESERVE(&self->row_starts, (size_t)layer->height + 1, err) < 0)
        return -1;
    size_t count = self->row_starts.at[0] = 0;
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            count += run->value == LAM_PACKED ? run->end - x : 0;
        self->row_starts.at[y + 1] = count;
    }
    return 0;
}

static int put_block(lam_packed_encoder *self, bool last, lam_buffer *out, lam_error *err)
{
    const size_t count = self->tokens.count;
    self->tokens.count = 0;
    return lam_deflate_tokens(&self->stream, self->tokens.at, count, last, out, err);
}

int lam_packed_encode(lam_packed_encoder *encoder, const lam_layer *layer, lam_buffer *out,
                      lam_error *err)
{
    const bool flip_x = encoder->map.flip_x;
    const lam_packed *packed = flip_x ? &encoder->mirrored : &layer->packed;
    if (flip_x && lam_packed_reverse(&encoder->mirrored, &layer->packed, err) < 0)
        return -1;
    /* A row adds at most a token for each byte. Zeros take one for each 8 MB, and a few more. */
    const size_t row_size = (size_t)layer->width * encoder->pixel_size + 1;
    const size_t room = BLOCK_TOKENS + row_size + (row_size * layer->height >> 20) + 16;
    if (LAM_RESERVE(&encoder->tokens, room, err) < 0 || find_row_starts(encoder, layer, err) < 0)
        return -1;
    choose_keys(encoder, packed);
    encoder->place += LAM_DEFLATE_WINDOW + 1;
    encoder->zeros = encoder->tokens.count = 0;
    encoder->stream.begun = false;
    encoder->stream.held = (lam_bits){0};
    encoder->stream.adler = (lam_adler){.a = 1, .b = 0};

    for (uint32_t i = 0; i < layer->height; i++) {
        const uint32_t y = encoder->map.flip_y ? i : layer->height - 1 - i;
        const size_t *starts = encoder->row_starts.at + y;
        if (encoder->tokens.count >= BLOCK_TOKENS && put_block(encoder, false, out, err) < 0)
            return -1;
        put_row(encoder, lam_layer_row(layer, y), packed,
                flip_x ? packed->count - starts[1] : starts[0]);
    }
    const lam_token *end = put_zeros(encoder, encoder->tokens.at + encoder->tokens.count);
    encoder->tokens.count = (size_t)(end - encoder->tokens.at);
    return put_block(encoder, true, out, err);
}
