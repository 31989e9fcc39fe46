#include "model/packed.h"

#include "base/simd.h"

enum { GROUP = 8 }; /* Voxels that make whole bytes, whatever their bits. */

#define EVERY_BYTE 0x0101010101010101U

/* Eight bytes to 8 * `bits` bits, by joining neighbours three times. */
static inline uint64_t squeeze(uint64_t bytes, unsigned bits)
{
    uint64_t x = (bytes & 0x00ff00ff00ff00ffU) | (bytes & 0xff00ff00ff00ff00U) >> (8 - bits);
    x = (x & 0x0000ffff0000ffffU) | (x & 0xffff0000ffff0000U) >> (16 - 2 * bits);
    return (x & 0x00000000ffffffffU) | (x & 0xffffffff00000000U) >> (32 - 4 * bits);
}

LAM_VECTORIZED static void compress(lam_packed *packed)
{
    enum { GROUPS = 64 };
    uint8_t *bytes = packed->bytes.at, low = UINT8_MAX, high = 0;
    const size_t count = packed->count;
    for (size_t i = 0; i < count; i++) {
        low = LAM_MIN(low, bytes[i]);
        high = LAM_MAX(high, bytes[i]);
    }
    unsigned bits = 1;
    while ((high - low) >> bits)
        bits++;
    for (unsigned index = 0; index < 1U << bits; index++)
        packed->palette[index] = (uint8_t)LAM_MIN(low + index, high);
    packed->bits = bits;

    memset(bytes + count, low, GROUP);
    const size_t groups = (count + GROUP - 1) / GROUP;
    for (size_t first = 0; first < groups; first += GROUPS) {
        const size_t here = LAM_MIN(groups - first, GROUPS);
        uint64_t squeezed[GROUPS];
        for (size_t i = 0; i < here; i++)
            squeezed[i] =
                squeeze(lam_get_le64(bytes + (first + i) * GROUP) - low * EVERY_BYTE, bits);
        for (size_t i = 0; i < here; i++)
            lam_put_le64(bytes + (first + i) * bits, squeezed[i]);
    }
}

void lam_packed_compress(lam_packed *packed)
{
    if (packed->count > 0)
        compress(packed);
}

void lam_packed_read(const lam_packed *packed, size_t first, size_t count, uint8_t *values)
{
    enum { HALF = GROUP / 2 };
    const unsigned bits = packed->bits, mask = (1U << bits) - 1;
    const uint8_t *bytes = packed->bytes.at, *palette = packed->palette;
    for (size_t i = 0; i < count; i += HALF) {
        const uint64_t indexes = lam_packed_peek(bytes, (first + i) * bits);
        for (unsigned k = 0; k < HALF; k++)
            values[i + k] = palette[indexes >> k * bits & mask];
    }
}

/* Counts patterns of several voxels, and takes them apart at the end. */
void lam_packed_tally(const lam_packed *packed, uint64_t *counts)
{
    enum { PATTERN_BITS = 9 };
    const unsigned bits = packed->bits, mask = (1U << bits) - 1;
    const unsigned length = PATTERN_BITS / bits, pattern_count = 1U << length * bits;
    uint64_t patterns[1 << PATTERN_BITS] = {0};
    size_t i = 0;
    for (; i + length <= packed->count; i += length)
        patterns[lam_packed_peek(packed->bytes.at, i * bits) & (pattern_count - 1)]++;
    for (; i < packed->count; i++)
        counts[packed->palette[lam_packed_peek(packed->bytes.at, i * bits) & mask]]++;
    for (unsigned pattern = 0; pattern < pattern_count; pattern++)
        for (unsigned k = 0; k < length; k++)
            counts[packed->palette[pattern >> k * bits & mask]] += patterns[pattern];
}

int lam_packed_reverse(lam_packed *to, const lam_packed *from, lam_error *err)
{
    to->count = 0;
    if (lam_packed_reserve(to, from->count, err) < 0)
        return -1;
    uint8_t *values = to->bytes.at;
    lam_packed_read(from, 0, from->count, values);
    for (size_t i = 0, last = from->count - 1; i < from->count / 2; i++) {
        const uint8_t value = values[i];
        values[i] = values[last - i];
        values[last - i] = value;
    }
    to->count = from->count;
    lam_packed_compress(to);
    return 0;
}
