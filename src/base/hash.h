/* Fast mixing of bits, for tables, fingerprints and repeatable noise. */
#pragma once

#include "base/bytes.h"

/* Mixes two words into one, by folding their 128-bit product. The constants are two NaNs when
 * read as floats, so no finite coordinates can make a factor zero. */
static inline uint64_t lam_hash(uint64_t a, uint64_t b)
{
    const lam_uint128 product = (lam_uint128)(a ^ 0xffb779b97f4a7c15U) * (b ^ 0x7fd6e8feffc659fdU);
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

/* Each of these continues `hash` over more data. */
static inline uint64_t lam_hash_bytes(uint64_t hash, const void *data, size_t size)
{
    const uint8_t *bytes = data;
    size_t at = 0;
    for (; size - at >= 16; at += 16)
        hash = lam_hash(hash ^ lam_get_le64(bytes + at), lam_get_le64(bytes + at + 8));
    for (; at < size; at++)
        hash = lam_hash(hash, bytes[at]);
    return lam_hash(hash, size);
}

static inline uint64_t lam_hash_text(uint64_t hash, const char *text)
{
    return lam_hash_bytes(hash, text, strlen(text));
}

static inline uint64_t lam_hash_number(uint64_t hash, double number)
{
    uint64_t bits;
    number += 0.0; /* Turns -0 into 0. */
    memcpy(&bits, &number, sizeof bits);
    return lam_hash(hash, bits);
}
