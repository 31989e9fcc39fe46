/* Keeps records to be read back in any order: in memory first, then in a nameless file in
 * TMPDIR, which the system reclaims however the process ends. */
#pragma once

#include "base/buffer.h"

typedef struct lam_spool lam_spool;

/* Fuzzed files are small, and should reach the file too. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { LAM_SPOOL_MEMORY = 4 << 10 };
#else
enum { LAM_SPOOL_MEMORY = 40 << 20 };
#endif

/* `memory` is how many bytes it may hold before it turns to the file. */
LAM_CHECKED lam_spool *lam_spool_new(size_t memory, lam_error *err);

/* Adds a record. They are numbered from 0. */
LAM_CHECKED int lam_spool_add(lam_spool *spool, lam_bytes record, lam_error *err);

size_t lam_spool_count(const lam_spool *spool);

/* Shows a record, which lies in the spool or is read into `scratch`. While nothing is being
 * added, any number of threads may do so at once. */
LAM_CHECKED int lam_spool_get(const lam_spool *spool, size_t index, lam_buffer *scratch,
                              lam_bytes *record, lam_error *err);

void lam_spool_free(lam_spool *spool); /* Accepts NULL. */
