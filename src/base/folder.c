/* A new folder is filled under a hidden name beside its place, and renamed. A folder that exists
 * may be a mount point or somebody's working directory, so it stays: the hidden one is made
 * inside it, and the files move up at the commit. */
#include "base/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/pending.h"

struct lam_folder {
    char *path;
    DIR *existing; /* NULL if the folder is new. */
    lam_pending hidden;
    int hidden_fd;
};

static const char *next_name(DIR *folder)
{
    for (const struct dirent *entry; (entry = readdir(folder));) {
        const char *name = entry->d_name;
        if (strcmp(name, ".") != 0 && strcmp(name, "..") != 0 &&
            strncmp(name, LAM_PENDING_PREFIX, strlen(LAM_PENDING_PREFIX)) != 0)
            return name;
    }
    return NULL;
}

static int prepare(lam_folder *folder, bool force, lam_error *err)
{
    folder->existing = opendir(folder->path);
    if (!folder->existing && errno != ENOENT)
        return lam_fail_system(err, errno, "%s: cannot use as a folder", folder->path);
    if (folder->existing && !force && next_name(folder->existing))
        return lam_fail(err, LAM_EDATA,
                        "%s: the folder is not empty; add --force to replace the job in it",
                        folder->path);
    char *parent =
        folder->existing ? lam_strdup(folder->path, err) : lam_parent_of(folder->path, err);
    if (!parent)
        return -1;
    folder->hidden_fd = lam_pending_create(&folder->hidden, parent, true);
    if (folder->hidden_fd < 0)
        lam_fail_system(err, errno, "%s: cannot write in the folder %s", folder->path, parent);
    free(parent);
    return folder->hidden_fd < 0 ? -1 : 0;
}

lam_folder *lam_folder_open(const char *path, bool force, lam_error *err)
{
    lam_folder *folder = lam_alloc(1, sizeof *folder, err);
    if (!folder)
        return NULL;
    folder->hidden_fd = -1;
    folder->path = lam_strdup(path, err);
    if (!folder->path || prepare(folder, force, err) < 0) {
        lam_folder_free(folder);
        return NULL;
    }
    return folder;
}

const char *lam_folder_path(const lam_folder *folder)
{
    return folder->path;
}

int lam_folder_put(lam_folder *folder, const char *name, lam_bytes content, lam_error *err)
{
    /* Stops here for good if a signal is clearing the folder. */
    lam_pending_hold();
    lam_pending_release();

    const int fd = openat(folder->hidden_fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int fault = fd < 0 || lam_write_all(fd, content.data, content.size) < 0 ? errno : 0;
    if (fd >= 0 && close(fd) < 0 && !fault)
        fault = errno;
    return fault ? lam_fail_system(err, fault, "%s/%s: cannot write", folder->path, name) : 0;
}

static bool must_go(const char *name, const lam_handover *handover)
{
    return strcmp(name, handover->seal) == 0 || handover->is_stale(name, handover->context);
}

/* Finds what would stop the handover half way, while the earlier job is still whole. */
static int check_replaceable(const lam_folder *folder, const lam_handover *handover, lam_error *err)
{
    rewinddir(folder->existing);
    for (const char *name; (name = next_name(folder->existing));) {
        struct stat status;
        if (must_go(name, handover) &&
            fstatat(dirfd(folder->existing), name, &status, AT_SYMLINK_NOFOLLOW) == 0 &&
            S_ISDIR(status.st_mode))
            return lam_fail_system(err, EISDIR, "%s/%s: cannot replace", folder->path, name);
    }
    return 0;
}

static int remove_file(const lam_folder *folder, const char *name, lam_error *err)
{
    if (unlinkat(dirfd(folder->existing), name, 0) < 0 && errno != ENOENT)
        return lam_fail_system(err, errno, "%s/%s: cannot remove", folder->path, name);
    return 0;
}

static int move_up(const lam_folder *folder, const char *name, lam_error *err)
{
    if (renameat(folder->hidden_fd, name, dirfd(folder->existing), name) < 0)
        return lam_fail_system(err, errno, "%s/%s: cannot write", folder->path, name);
    return 0;
}

static int hand_over(const lam_folder *folder, DIR *fresh, const lam_handover *handover,
                     lam_error *err)
{
    if (check_replaceable(folder, handover, err) < 0 ||
        remove_file(folder, handover->seal, err) < 0)
        return -1;
    rewinddir(folder->existing);
    for (const char *name; (name = next_name(folder->existing));)
        if (must_go(name, handover) && remove_file(folder, name, err) < 0)
            return -1;
    for (const char *name; (name = next_name(fresh));)
        if (strcmp(name, handover->seal) != 0 && move_up(folder, name, err) < 0)
            return -1;
    return move_up(folder, handover->seal, err);
}

int lam_folder_commit(lam_folder *folder, const lam_handover *handover, lam_error *err)
{
    if (!folder->existing) {
        if (lam_pending_publish(&folder->hidden, folder->path) < 0)
            return lam_fail_system(err, errno, "%s: cannot create", folder->path);
        return 0;
    }
    DIR *fresh = opendir(folder->hidden.path);
    if (!fresh)
        return lam_fail_system(err, errno, "%s: cannot read", folder->hidden.path);
    lam_pending_hold();
    const int result = hand_over(folder, fresh, handover, err);
    lam_pending_release();
    closedir(fresh);
    return result;
}

void lam_folder_free(lam_folder *folder)
{
    if (!folder)
        return;
    if (folder->hidden_fd >= 0)
        close(folder->hidden_fd);
    lam_pending_discard(&folder->hidden);
    if (folder->existing)
        closedir(folder->existing);
    free(folder->path);
    free(folder);
}
