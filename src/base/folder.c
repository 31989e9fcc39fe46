/* A new folder is filled under a hidden name beside its place, and renamed. A folder that exists
 * may be a mount point or somebody's working directory, so it stays: the hidden one is made
 * inside it, and the files move up at the commit. */
#include "base/folder.h"

#include <assert.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/pending.h"

#define LOCK_NAME LAM_PENDING_PREFIX "lock"

enum { CHUNK = 64 << 10 };

struct lam_folder {
    char *path;
    DIR *existing; /* NULL if the folder is new. */
    lam_pending hidden;
    int hidden_fd;
    bool may_replace_input;
    int lock_fd; /* -1 unless it is locked. */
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

static int prepare(lam_folder *folder, lam_error *err)
{
    folder->existing = opendir(folder->path);
    if (!folder->existing && errno != ENOENT)
        return lam_fail_system(err, errno, "%s: cannot use as a folder", folder->path);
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

lam_folder *lam_folder_open(const char *path, bool may_replace_input, lam_error *err)
{
    lam_folder *folder = lam_alloc(1, sizeof *folder, err);
    if (!folder)
        return NULL;
    folder->hidden_fd = folder->lock_fd = -1;
    folder->may_replace_input = may_replace_input;
    folder->path = lam_strdup(path, err);
    if (!folder->path || prepare(folder, err) < 0) {
        lam_folder_free(folder);
        return NULL;
    }
    return folder;
}

const char *lam_folder_path(const lam_folder *folder)
{
    return folder->path;
}

bool lam_folder_is_empty(const lam_folder *folder)
{
    if (folder->existing)
        rewinddir(folder->existing);
    return !folder->existing || !next_name(folder->existing);
}

static bool read_file(int folder_fd, const char *name, lam_buffer *content)
{
    const int fd = openat(folder_fd, name, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    struct stat status;
    const bool regular = fd >= 0 && fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    ssize_t got = regular ? 1 : -1;
    content->size = 0;
    while (got > 0) {
        uint8_t *room = lam_buffer_room(content, CHUNK, &(lam_error){0});
        got = room ? read(fd, room, CHUNK) : -1;
        content->size += (size_t)LAM_MAX(got, 0);
    }
    if (fd >= 0)
        close(fd);
    return got == 0;
}

bool lam_folder_get(const lam_folder *folder, const char *name, lam_buffer *content)
{
    return folder->existing && read_file(dirfd(folder->existing), name, content);
}

size_t lam_folder_count(const lam_folder *folder, bool (*picks)(const char *name, const void *),
                        const void *context)
{
    if (!folder->existing)
        return 0;
    size_t count = 0;
    rewinddir(folder->existing);
    for (const char *name; (name = next_name(folder->existing));)
        count += picks(name, context);
    return count;
}

static bool means_no_locks(int errnum)
{
    return errnum == ENOLCK || errnum == ENOSYS || errnum == EOPNOTSUPP || errnum == EINVAL;
}

/* Whoever holds the lock removes its file at the end. So after a wait, it may be a new file. */
int lam_folder_lock(lam_folder *folder, lam_lock_mode mode, lam_error *err)
{
    const bool create = mode != LAM_LOCK_IF_THERE;
    if (!folder->existing && create && mkdir(folder->path, 0777) < 0 && errno != EEXIST)
        return lam_fail_system(err, errno, "%s: cannot create", folder->path);
    if (!folder->existing && !(folder->existing = opendir(folder->path)))
        return create ? lam_fail_system(err, errno, "%s: cannot read", folder->path) : 0;
    const int inside = dirfd(folder->existing);
    for (;;) {
        const int fd = openat(inside, LOCK_NAME, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0666);
        struct stat held, named;
        if (fd < 0 || lockf(fd, F_LOCK, 0) < 0) {
            if (fd >= 0 && mode == LAM_LOCK_IF_ABLE && means_no_locks(errno)) {
                folder->lock_fd = fd;
                return 0;
            }
            lam_fail_system(err, errno, "%s: cannot lock the folder", folder->path);
            if (fd >= 0)
                close(fd);
            return -1;
        }
        if (fstat(fd, &held) == 0 && fstatat(inside, LOCK_NAME, &named, 0) == 0 &&
            held.st_ino == named.st_ino) {
            folder->lock_fd = fd;
            return 0;
        }
        close(fd);
    }
}

void lam_folder_unlock(lam_folder *folder)
{
    if (folder->lock_fd < 0)
        return;
    unlinkat(dirfd(folder->existing), LOCK_NAME, 0);
    close(folder->lock_fd);
    folder->lock_fd = -1;
}

static bool same_content(const lam_buffer *a, const lam_buffer *b)
{
    return a->size == b->size && memcmp(a->data, b->data, a->size) == 0;
}

int lam_folder_need_no_change(const lam_folder *folder, lam_error *err)
{
    DIR *fresh = opendir(folder->hidden.path);
    if (!fresh)
        return lam_fail_system(err, errno, "%s: cannot read", folder->hidden.path);
    lam_buffer old = {0}, new = {0};
    int result = 0;
    for (const char *name; result == 0 && (name = next_name(fresh));) {
        if (!lam_folder_get(folder, name, &old))
            continue;
        if (!read_file(folder->hidden_fd, name, &new) || !same_content(&old, &new))
            result = lam_fail(err, LAM_EDATA,
                              "%s/%s is there already, and differs; add --force to "
                              "replace the layers of this shard",
                              folder->path, name);
    }
    lam_buffer_free(&old);
    lam_buffer_free(&new);
    closedir(fresh);
    return result;
}

int lam_folder_put(lam_folder *folder, const char *name, lam_bytes content, lam_error *err)
{
    /* Stops here for good if a signal is clearing the folder. */
    lam_pending_hold();
    lam_pending_release();

    const int fd = openat(folder->hidden_fd, name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    int errnum = fd < 0 || lam_write_all(fd, content.data, content.size) < 0 ? errno : 0;
    if (fd >= 0 && close(fd) < 0 && !errnum)
        errnum = errno;
    return errnum ? lam_fail_system(err, errnum, "%s/%s: cannot write", folder->path, name) : 0;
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
        if (!must_go(name, handover) ||
            fstatat(dirfd(folder->existing), name, &status, AT_SYMLINK_NOFOLLOW) < 0)
            continue;
        if (S_ISDIR(status.st_mode))
            return lam_fail_system(err, EISDIR, "%s/%s: cannot replace", folder->path, name);
        if (!folder->may_replace_input && status.st_nlink == 1 &&
            lam_files_read_has(lam_file_id_of(&status)))
            return lam_fail(err, LAM_EUSAGE,
                            "%s/%s: the output would replace a file that this run reads",
                            folder->path, name);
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
    if (check_replaceable(folder, handover, err) < 0)
        return -1;
    if (!handover->joins && remove_file(folder, handover->seal, err) < 0)
        return -1;
    rewinddir(folder->existing);
    for (const char *name; (name = next_name(folder->existing));)
        if (handover->is_stale(name, handover->context) && remove_file(folder, name, err) < 0)
            return -1;
    for (const char *name; (name = next_name(fresh));)
        if (strcmp(name, handover->seal) != 0 && move_up(folder, name, err) < 0)
            return -1;
    return move_up(folder, handover->seal, err);
}

/* A rename takes the place of an empty folder only, and one that is in use has a hidden file. */
int lam_folder_commit_new(lam_folder *folder, lam_error *err)
{
    if (folder->existing)
        return 0;
    if (lam_pending_publish(&folder->hidden, folder->path) == 0)
        return 1;
    if (errno == ENOTEMPTY || errno == EEXIST)
        return 0;
    return lam_fail_system(err, errno, "%s: cannot create", folder->path);
}

int lam_folder_commit(lam_folder *folder, const lam_handover *handover, lam_error *err)
{
    assert(folder->existing && folder->lock_fd >= 0);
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
    lam_folder_unlock(folder);
    if (folder->existing)
        closedir(folder->existing);
    free(folder->path);
    free(folder);
}
