/* Unfinished output. It grows under a hidden name that is on record, so that a failure or a
 * signal can remove it. */
#pragma once

#include <stdbool.h>

#include "base/error.h"

/* Every hidden name starts with this. */
#define LAM_PENDING_PREFIX ".lamvox-"

typedef struct lam_pending {
    char *path; /* NULL when there is nothing on disk. */
    struct lam_pending *next;
} lam_pending;

/* Makes a hidden file or folder in `parent`, and returns a descriptor for it, or -1 with errno
 * set. `pending` must stay in place until it is published or discarded. */
int lam_pending_create(lam_pending *pending, const char *parent, bool folder);

/* Renames it to `path`. Returns -1 with errno set if it cannot. */
int lam_pending_publish(lam_pending *pending, const char *path);

/* Removes it, with any files in it. Does nothing if it is published or was never made. */
void lam_pending_discard(lam_pending *pending);

/* Between these two, lam_pending_abandon() waits. After that has begun, holding never returns. */
void lam_pending_hold(void);
void lam_pending_release(void);

/* Removes all unfinished output, for a process about to end. Not for a signal handler. */
void lam_pending_abandon(void);

/* The folder that `path` is in. The caller frees it. */
LAM_CHECKED char *lam_parent_of(const char *path, lam_error *err);
