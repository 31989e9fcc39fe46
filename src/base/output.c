#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/memory.h"
#include "base/pending.h"

enum { BUFFER_SIZE = 64 << 10, PIPE_SIZE = 1 << 20 };

struct lam_output {
    char *name;
    char *target; /* What the hidden file becomes; NULL when writing in place. */
    lam_file_id file;
    lam_pending hidden;
    int fd;
    int errnum; /* The first errno. */
    lam_buffer buffer;
};

int lam_write_all(int fd, const void *data, size_t size)
{
    for (const uint8_t *rest = data; size > 0;) {
        const ssize_t written = write(fd, rest, size);
        if (written < 0 && errno != EINTR)
            return -1;
        if (written > 0) {
            rest += written;
            size -= (size_t)written;
        }
    }
    return 0;
}

/* A file that is replaced keeps its permissions, and a link to it stays a link. */
static int open_hidden(lam_output *out, const struct stat *old, lam_error *err)
{
    if (old && access(out->name, W_OK) < 0)
        return lam_fail_system(err, errno, "%s: cannot write", out->name);
    if (old)
        out->file = lam_file_id_of(old);
    out->target = old ? realpath(out->name, NULL) : NULL;
    if (!out->target)
        out->target = lam_strdup(out->name, err);
    char *parent = out->target ? lam_parent_of(out->target, err) : NULL;
    if (!parent)
        return -1;
    out->fd = lam_pending_create(&out->hidden, parent, false);
    if (out->fd < 0)
        lam_fail_system(err, errno, "%s: cannot write in the folder %s", out->name, parent);
    else if (old)
        fchmod(out->fd, old->st_mode & 0777);
    free(parent);
    return out->fd < 0 ? -1 : 0;
}

static bool same_node(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

/* Names such as /dev/stdout mean the stream that is open, even if it leads to a plain file. */
static int open_stream_named(const char *path, const struct stat *file)
{
    for (int fd = STDOUT_FILENO; fd <= STDERR_FILENO && strncmp(path, "/dev/", 5) == 0; fd++) {
        struct stat stream;
        if (fstat(fd, &stream) == 0 && same_node(&stream, file))
            return fd;
    }
    return -1;
}

static int attach(lam_output *out, const char *path, lam_error *err)
{
    int stream = STDOUT_FILENO;
    if (strcmp(path, "-") != 0) {
        struct stat old;
        if (stat(path, &old) < 0)
            return open_hidden(out, NULL, err);
        stream = open_stream_named(path, &old);
        if (stream < 0 && S_ISREG(old.st_mode))
            return open_hidden(out, &old, err);
    }
    out->fd = stream >= 0 ? dup(stream) : open(path, O_WRONLY | O_CLOEXEC);
    struct stat status;
    if (out->fd < 0 || fstat(out->fd, &status) < 0)
        return lam_fail_system(err, errno, "%s: cannot write", out->name);
    out->file = lam_file_id_of(&status);
#ifdef F_SETPIPE_SZ
    /* A roomy pipe lets two stages work at once instead of taking turns. */
    fcntl(out->fd, F_SETPIPE_SZ, PIPE_SIZE);
#endif
    return 0;
}

lam_output *lam_output_open(const char *path, lam_error *err)
{
    lam_output *out = lam_alloc(1, sizeof *out, err);
    if (!out)
        return NULL;
    out->fd = -1;
    out->name = lam_strdup(strcmp(path, "-") == 0 ? "standard output" : path, err);
    if (!out->name || attach(out, path, err) < 0) {
        lam_output_free(out);
        return NULL;
    }
    return out;
}

const char *lam_output_name(const lam_output *out)
{
    return out->name;
}

lam_file_id lam_output_file(const lam_output *out)
{
    return out->file;
}

bool lam_output_replaces_file(const lam_output *out)
{
    return out->target && out->file.inode != 0;
}

bool lam_output_is_terminal(const lam_output *out)
{
    return isatty(out->fd);
}

static void send_bytes(lam_output *out, const void *data, size_t size)
{
    if (!out->errnum && lam_write_all(out->fd, data, size) < 0)
        out->errnum = errno;
}

static void drain(lam_output *out)
{
    if (out->buffer.failed && !out->errnum)
        out->errnum = ENOMEM;
    send_bytes(out, out->buffer.data, out->buffer.size);
    out->buffer.size = 0;
}

void lam_output_write(lam_output *out, const void *data, size_t size)
{
    if (out->buffer.size + size > BUFFER_SIZE)
        drain(out);
    if (size > BUFFER_SIZE)
        send_bytes(out, data, size);
    else
        lam_buffer_append(&out->buffer, data, size);
}

int lam_output_put(void *out, lam_bytes bytes, lam_error *err)
{
    lam_output_write(out, bytes.data, bytes.size);
    return lam_output_status(out, err);
}

void lam_output_puts(lam_output *out, const char *text)
{
    lam_output_write(out, text, strlen(text));
}

void lam_output_printf(lam_output *out, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    lam_buffer_vprintf(&out->buffer, format, args);
    va_end(args);
    if (out->buffer.size > BUFFER_SIZE)
        drain(out);
}

int lam_output_status(const lam_output *out, lam_error *err)
{
    return out->errnum ? lam_fail_system(err, out->errnum, "%s: cannot write", out->name) : 0;
}

int lam_output_flush(lam_output *out, lam_error *err)
{
    drain(out);
    return lam_output_status(out, err);
}

int lam_output_commit(lam_output *out, lam_error *err)
{
    drain(out);
    /* A network file system may report a full disk only now. */
    if (close(out->fd) < 0 && !out->errnum)
        out->errnum = errno;
    out->fd = -1;
    if (!out->errnum && out->target && lam_pending_publish(&out->hidden, out->target) < 0)
        out->errnum = errno;
    return lam_output_status(out, err);
}

void lam_output_free(lam_output *out)
{
    if (!out)
        return;
    if (out->fd >= 0)
        close(out->fd);
    lam_pending_discard(&out->hidden);
    lam_buffer_free(&out->buffer);
    free(out->target);
    free(out->name);
    free(out);
}

bool lam_same_file(const char *a, const char *b)
{
    if (strcmp(a, "-") == 0 || strcmp(b, "-") == 0)
        return strcmp(a, b) == 0;
    struct stat first, second;
    if (stat(a, &first) == 0 && stat(b, &second) == 0)
        return same_node(&first, &second) && S_ISREG(first.st_mode);
    /* A file that is yet to be made is known by its folder and its name. */
    lam_error ignored;
    char *above_a = lam_parent_of(a, &ignored), *above_b = lam_parent_of(b, &ignored);
    bool same = above_a && above_b && strcmp(basename(a), basename(b)) == 0;
    if (same)
        same =
            stat(above_a, &first) == 0 && stat(above_b, &second) == 0 && same_node(&first, &second);
    free(above_a);
    free(above_b);
    return same;
}
