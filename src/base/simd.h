/* Vector instructions, chosen at run time. */
#pragma once

#include "config.h"

/* A function marked so is compiled twice, and the loader picks the AVX2 one where the processor
 * has it. Both give the same bits. Sanitized builds keep the plain one, so both get tested. */
#if defined(HAVE_TARGET_CLONES) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define LAM_VECTORIZED __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define LAM_VECTORIZED __attribute__((flatten))
#endif
