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
