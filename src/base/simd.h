/* Vector instructions, chosen at run time. */
#pragma once

#include "base/bytes.h"
#include "config.h"

/* A function marked so is also compiled for AVX2 and AVX-512, and the loader picks what the
 * processor has. All give the same bits. Sanitized builds keep the plain one, so that gets tested.
 */
#if defined(HAVE_TARGET_CLONES) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define LAM_VECTORIZED                                                                             \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default"), flatten))
#else
#define LAM_VECTORIZED __attribute__((flatten))
#endif

/* Eight bytes of 0 or 1 as eight bits, the first lowest. The product has them in its top byte.
 */
static inline uint64_t lam_bits_of_flags(const uint8_t flags[8])
{
    return lam_get_le64(flags) * 0x0102040810204080U >> 56;
}
