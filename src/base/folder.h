/* A folder of output files that appear together or not at all. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"

typedef struct lam_folder lam_folder;

/* Prepares to fill `path`, which need not exist. One that has files is refused unless `force`. */
lam_folder *lam_folder_open(const char *path, bool force, lam_error *err);

const char *lam_folder_path(const lam_folder *folder);

/* Adds a file. Any number of threads may do so at once. */
int lam_folder_put(lam_folder *folder, const char *name, lam_bytes content, lam_error *err);

typedef struct {
    /* The file that marks a job as complete: the old one goes first, the new one comes last. */
    const char *seal;
    /* Picks the files of an earlier job, which are removed. No others are touched. */
    bool (*is_stale)(const char *name, const void *context);
    const void *context;
} lam_handover;

int lam_folder_commit(lam_folder *folder, const lam_handover *handover, lam_error *err);

/* Discards what was not committed. Accepts NULL. */
void lam_folder_free(lam_folder *folder);
