#include "base/pending.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static lam_pending *record;
static unsigned serial;

enum { MAX_TRIES = 1000 };

void lam_pending_hold(void)
{
    pthread_mutex_lock(&lock);
}

void lam_pending_release(void)
{
    pthread_mutex_unlock(&lock);
}

/* mkstemp would ignore the umask, and the result is to be an ordinary file. */
static int create(const char *path, bool folder)
{
    if (!folder)
        return open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (mkdir(path, 0777) < 0)
        return -1;
    const int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0) {
        const int reason = errno;
        rmdir(path);
        errno = reason;
    }
    return fd;
}

int lam_pending_create(lam_pending *pending, const char *parent, bool folder)
{
    int fd = -1, reason = EEXIST;
    lam_pending_hold();
    for (int tries = 0; fd < 0 && reason == EEXIST && tries < MAX_TRIES; tries++) {
        char *path;
        const long pid = getpid();
        if (asprintf(&path, "%s/" LAM_PENDING_PREFIX "%ld-%u", parent, pid, serial++) < 0) {
            reason = ENOMEM;
        } else if ((fd = create(path, folder)) < 0) {
            reason = errno;
            free(path);
        } else {
            *pending = (lam_pending){.path = path, .next = record};
            record = pending;
        }
    }
    lam_pending_release();
    errno = reason;
    return fd;
}

static void forget(lam_pending *pending)
{
    lam_pending **link = &record;
    while (*link != pending)
        link = &(*link)->next;
    *link = pending->next;
    free(pending->path);
    pending->path = NULL;
}

int lam_pending_publish(lam_pending *pending, const char *path)
{
    lam_pending_hold();
    const int result = rename(pending->path, path);
    const int reason = errno;
    if (result == 0)
        forget(pending);
    lam_pending_release();
    errno = reason;
    return result;
}

/* Another thread may be adding one last file, hence the loop. */
static void remove_path(const char *path)
{
    for (int tries = 0; remove(path) < 0 && errno == ENOTEMPTY && tries < MAX_TRIES; tries++) {
        DIR *folder = opendir(path);
        if (!folder)
            return;
        for (const struct dirent *entry; (entry = readdir(folder));)
            unlinkat(dirfd(folder), entry->d_name, 0);
        closedir(folder);
    }
}

void lam_pending_discard(lam_pending *pending)
{
    lam_pending_hold();
    if (pending->path) {
        remove_path(pending->path);
        forget(pending);
    }
    lam_pending_release();
}

void lam_pending_abandon(void)
{
    lam_pending_hold();
    for (const lam_pending *pending = record; pending; pending = pending->next)
        remove_path(pending->path);
}

char *lam_parent_of(const char *path, lam_error *err)
{
    char *copy = lam_strdup(path, err);
    char *parent = copy ? lam_strdup(dirname(copy), err) : NULL;
    free(copy);
    return parent;
}
