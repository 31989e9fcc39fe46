/* A folder of output files that appear together or not at all. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

typedef struct lam_folder lam_folder;

/* Prepares to fill `path`, which need not exist. Unless `may_replace_input`, the commit refuses to
 * remove a file that the process has read. */
LAM_CHECKED lam_folder *lam_folder_open(const char *path, bool may_replace_input, lam_error *err);

const char *lam_folder_path(const lam_folder *folder);

/* These two tell what was there before. A file that cannot be read counts as absent. */
bool lam_folder_is_empty(const lam_folder *folder);
bool lam_folder_get(const lam_folder *folder, const char *name, lam_buffer *content);

/* How many of the files that were there before `picks` is true of. */
size_t lam_folder_count(const lam_folder *folder, bool (*picks)(const char *name, const void *),
                        const void *context);

typedef enum {
    LAM_LOCK_ALWAYS,   /* A folder that does not exist is made. */
    LAM_LOCK_IF_THERE, /* One that does not exist is left alone. */
    LAM_LOCK_IF_ABLE,  /* As the first, but a file system with no locks is no error. */
} lam_lock_mode;

/* Waits for other processes that have locked the folder, on any machine, and keeps them out until
 * it is unlocked or freed. */
LAM_CHECKED int lam_folder_lock(lam_folder *folder, lam_lock_mode mode, lam_error *err);
void lam_folder_unlock(lam_folder *folder);

/* Refuses if a file that has been added would replace one with other content. */
LAM_CHECKED int lam_folder_need_no_change(const lam_folder *folder, lam_error *err);

/* Adds a file. Any number of threads may do so at once. */
LAM_CHECKED int lam_folder_put(lam_folder *folder, const char *name, lam_bytes content,
                               lam_error *err);

typedef struct {
    /* The file that marks a job as complete: the old one goes first, the new one comes last. */
    const char *seal;
    bool joins; /* The files join those of the old seal, which stays until it is replaced. */
    /* Picks the files of an earlier job, which are removed. No others are touched. */
    bool (*is_stale)(const char *name, const void *context);
    const void *context;
} lam_handover;

/* Makes the folder appear with all its files, and gives 1; or gives 0 if it exists by now. */
LAM_CHECKED int lam_folder_commit_new(lam_folder *folder, lam_error *err);

/* Moves the files into a folder that has been locked. */
LAM_CHECKED int lam_folder_commit(lam_folder *folder, const lam_handover *handover, lam_error *err);

/* Discards what was not committed. Accepts NULL. */
void lam_folder_free(lam_folder *folder);
