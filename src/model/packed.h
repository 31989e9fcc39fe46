/* Voxels in a few bits each, for places where materials change too often for runs. Each is an index
 * into a palette. They lie end to end, from the lowest bit of the first byte. All zero is none. */
#pragma once

#include "base/bytes.h"
#include "base/memory.h"

/* This many bytes may be read past the end of the voxels. */
enum { LAM_PACKED_PADDING = 64 };

typedef struct {
    size_t count;
    unsigned bits; /* From 1 to 8. */
    uint8_t palette[256];
    LAM_ARRAY(uint8_t) bytes;
} lam_packed;

static inline size_t lam_packed_size(size_t count, unsigned bits)
{
    return (count * bits + 7) / 8;
}

/* At least 56 bits, from bit `at` on. */
static inline uint64_t lam_packed_peek(const uint8_t *bytes, size_t at)
{
    return lam_get_le64(bytes + at / 8) >> at % 8;
}

/* To fill one, append values as whole bytes at `bytes.at + count`, and then compress them. */
LAM_CHECKED static inline int lam_packed_reserve(lam_packed *packed, size_t more, lam_error *err)
{
    return LAM_RESERVE(&packed->bytes, packed->count + more + LAM_PACKED_PADDING, err);
}

void lam_packed_compress(lam_packed *packed);

/* Writes the values of `count` voxels from `first` on, and up to 7 bytes more. */
void lam_packed_read(const lam_packed *packed, size_t first, size_t count, uint8_t *values);

/* Adds to counts[v] the number of voxels that have the value v. */
void lam_packed_tally(const lam_packed *packed, uint64_t *counts);

/* Makes `to` the same voxels, last first. */
LAM_CHECKED int lam_packed_reverse(lam_packed *to, const lam_packed *from, lam_error *err);
