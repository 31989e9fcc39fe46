/* A record of the files that the process has read, so that no output replaces one of them. Files
 * are known by device and inode, whatever name or link leads to them. Any thread may call these. */
#pragma once

#include <stdbool.h>
#include <sys/stat.h>

#include "base/error.h"

/* All zero stands for anything but a plain file. */
typedef struct {
    dev_t device;
    ino_t inode;
} lam_file_id;

static inline lam_file_id lam_file_id_of(const struct stat *status)
{
    if (!S_ISREG(status->st_mode))
        return (lam_file_id){0};
    return (lam_file_id){.device = status->st_dev, .inode = status->st_ino};
}

static inline bool lam_is_same_file_id(lam_file_id a, lam_file_id b)
{
    return a.inode != 0 && a.inode == b.inode && a.device == b.device;
}

/* Nothing is recorded before the start, or after the end. */
void lam_files_read_start(void);
void lam_files_read_end(void);

LAM_CHECKED int lam_files_read_add(lam_file_id file, lam_error *err);

/* Takes back one addition. */
void lam_files_read_remove(lam_file_id file);

bool lam_files_read_has(lam_file_id file);
