#include "base/input.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/files_read.h"
#include "base/memory.h"

/* AddressSanitizer is told where the bytes end, or it would let a reader stray into spare room. */
#if __has_include(<sanitizer/asan_interface.h>)
#include <assert.h>
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size) (void)0
#define ASAN_UNPOISON_MEMORY_REGION(start, size) (void)0
#endif

/* Fuzzed files are small, and faulting in a large block would take half of their time. */
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
enum { READ_SIZE = 2 << 10 };
#else
enum { READ_SIZE = 128 << 10 };
#endif

/* The wordiest meshes compress about 50 to 1, and deflate can reach 1000 to 1. */
enum { MAX_GROWTH = 200, FREE_GROWTH = 32 << 20 };

struct lam_input {
    char *name;
    bool named_by_path;
    lam_feed feed;    /* With no read function, the bytes come from fd. */
    lam_input *below; /* What a stacked feed reads. */
    int fd;
    lam_file_id file;
    bool whole_file; /* fd is a plain file, read from its start. */
    int64_t size;    /* In all, or -1. */
    uint64_t offset;
    lam_buffer ahead;
    size_t consumed; /* Of `ahead`. */
    bool ended;
    bool refuses_bombs;
    void *attachment;
    void (*release)(void *attachment);
};

static void close_feed(lam_feed feed)
{
    if (feed.close)
        feed.close(feed.state);
}

lam_input *lam_input_from_feed(lam_feed feed, const char *name, lam_error *err)
{
    lam_input *in = lam_alloc(1, sizeof *in, err);
    char *copy = in ? lam_strdup(name, err) : NULL;
    if (!copy) {
        close_feed(feed);
        free(in);
        return NULL;
    }
    *in = (lam_input){.name = copy, .feed = feed, .fd = -1, .size = -1};
    return in;
}

static ssize_t read_memory(void *state, uint8_t *to, size_t size, lam_error *err)
{
    (void)err;
    lam_bytes *rest = state;
    size = LAM_MIN(size, rest->size);
    if (size > 0) {
        memcpy(to, rest->data, size);
        *rest = (lam_bytes){rest->data + size, rest->size - size};
    }
    return (ssize_t)size;
}

lam_input *lam_input_from_bytes(lam_bytes bytes, const char *name, lam_error *err)
{
    lam_bytes *rest = lam_alloc(1, sizeof *rest, err);
    if (!rest)
        return NULL;
    *rest = bytes;
    lam_input *in = lam_input_from_feed(
        (lam_feed){.read = read_memory, .close = free, .state = rest}, name, err);
    if (in)
        in->size = (int64_t)bytes.size;
    return in;
}

static int attach_file(lam_input *in, const char *path, lam_error *err)
{
    in->fd = in->named_by_path ? open(path, O_RDONLY | O_CLOEXEC) : dup(STDIN_FILENO);
    struct stat status;
    if (in->fd < 0 || fstat(in->fd, &status) < 0)
        return lam_fail_system(err, errno, "%s: cannot open", in->name);
    /* Files that the kernel makes up on the spot claim to be empty. */
    in->whole_file =
        S_ISREG(status.st_mode) && status.st_size > 0 && lseek(in->fd, 0, SEEK_CUR) == 0;
    if (in->whole_file)
        in->size = status.st_size;
    in->file = lam_file_id_of(&status);
    return lam_files_read_add(in->file, err);
}

lam_input *lam_input_open(const char *path, lam_error *err)
{
    const bool standard = strcmp(path, "-") == 0;
    lam_input *in = lam_input_from_feed((lam_feed){0}, standard ? "standard input" : path, err);
    if (!in)
        return NULL;
    in->named_by_path = !standard;
    if (attach_file(in, path, err) < 0 || lam_gunzip_if_compressed(in, err) < 0) {
        lam_input_close(in);
        return NULL;
    }
    return in;
}

lam_input *lam_input_stack(lam_input *in, lam_feed feed, lam_error *err)
{
    lam_input *below = lam_input_from_feed(feed, in->name, err);
    if (!below)
        return NULL;
    const lam_input top = *below;
    *below = *in;
    *in = top;
    in->named_by_path = below->named_by_path;
    in->below = below;
    return below;
}

void lam_input_close(lam_input *in)
{
    while (in) {
        lam_input *below = in->below;
        if (in->attachment)
            in->release(in->attachment);
        close_feed(in->feed);
        if (in->fd >= 0)
            close(in->fd);
        lam_buffer_free(&in->ahead);
        free(in->name);
        free(in);
        in = below;
    }
}

void lam_input_disregard(const lam_input *in)
{
    while (in->below)
        in = in->below;
    lam_files_read_remove(in->file);
}

const char *lam_input_name(const lam_input *in)
{
    return in->name;
}

const char *lam_input_path(const lam_input *in)
{
    return in->named_by_path ? in->name : NULL;
}

uint64_t lam_input_offset(const lam_input *in)
{
    return in->offset;
}

int64_t lam_input_remaining(const lam_input *in)
{
    if (in->ended)
        return (int64_t)(in->ahead.size - in->consumed);
    return in->size < (int64_t)in->offset ? -1 : in->size - (int64_t)in->offset;
}

void lam_input_refuse_bombs(lam_input *in, bool refuse)
{
    in->refuses_bombs = refuse;
}

int lam_input_check_growth(const lam_input *in, uint64_t compressed, uint64_t decompressed,
                           lam_error *err)
{
    /* Under several layers of compression, it is the outermost that counts. */
    for (const lam_input *below = in->below; below; below = below->below)
        compressed = LAM_MIN(compressed, below->offset);
    if (!in->refuses_bombs || decompressed <= FREE_GROWTH + MAX_GROWTH * compressed)
        return 0;
    return lam_fail(err, LAM_ELIMIT,
                    "%s: it decompresses to over %d times its size, like a bomb; if it is a real "
                    "part, decompress it or compress it less",
                    in->name, MAX_GROWTH);
}

void lam_input_attach(lam_input *in, void *attachment, void (*release)(void *attachment))
{
    in->attachment = attachment;
    in->release = release;
}

void *lam_input_attachment(const lam_input *in)
{
    return in->attachment;
}

int lam_input_descriptor(const lam_input *in)
{
    return in->whole_file && in->offset == 0 ? in->fd : -1;
}

static ssize_t read_some(lam_input *in, uint8_t *to, size_t size, lam_error *err)
{
    if (in->feed.read)
        return in->feed.read(in->feed.state, to, size, err);
    for (;;) {
        const ssize_t got = read(in->fd, to, size);
        if (got >= 0)
            return got;
        if (errno != EINTR)
            return lam_fail_system(err, errno, "%s: cannot read", in->name);
    }
}

int lam_input_peek(lam_input *in, size_t wanted, lam_bytes *view, lam_error *err)
{
    lam_buffer *ahead = &in->ahead;
    while (!ahead->data || (ahead->size - in->consumed < wanted && !in->ended)) {
        if (ahead->data && in->consumed > 0) {
            ahead->size -= in->consumed;
            memmove(ahead->data, ahead->data + in->consumed, ahead->size);
            in->consumed = 0;
        }
        uint8_t *room = lam_buffer_room(ahead, READ_SIZE, err);
        if (!room)
            return -1;
        ASAN_UNPOISON_MEMORY_REGION(room, READ_SIZE);
        const ssize_t got = read_some(in, room, READ_SIZE, err);
        if (got < 0)
            return -1;
        ASAN_POISON_MEMORY_REGION(room + got, READ_SIZE - (size_t)got);
        ahead->size += (size_t)got;
        in->ended = got == 0;
        const uint64_t given = in->offset + ahead->size;
        if (lam_input_check_growth(in, given, given, err) < 0)
            return -1;
    }
    *view = (lam_bytes){ahead->data + in->consumed, ahead->size - in->consumed};
    return 0;
}

void lam_input_skip(lam_input *in, size_t size)
{
    assert(size <= in->ahead.size - in->consumed);
    in->consumed += size;
    in->offset += size;
}

const uint8_t *lam_input_take(lam_input *in, size_t size, const char *what, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(in, size, &view, err) < 0)
        return NULL;
    if (view.size < size) {
        lam_input_fail(in, err, "cut short after %" PRIu64 " bytes, in %s", in->offset + view.size,
                       what);
        return NULL;
    }
    lam_input_skip(in, size);
    return view.data;
}

bool lam_input_map(const lam_input *in, lam_mapping *mapping)
{
    if (lam_input_descriptor(in) < 0)
        return false;
    void *data = mmap(NULL, (size_t)in->size, PROT_READ | PROT_WRITE, MAP_PRIVATE, in->fd, 0);
    if (data == MAP_FAILED)
        return false;
    *mapping = (lam_mapping){.data = data, .size = (size_t)in->size};
    return true;
}

void lam_mapping_evict(const lam_mapping *mapping, size_t first, size_t end)
{
    assert(!mapping->changed && first <= end && end <= mapping->size);
    first -= first % (size_t)sysconf(_SC_PAGESIZE);
    madvise(mapping->data + first, end - first, MADV_DONTNEED);
}

void lam_mapping_free(lam_mapping *mapping)
{
    if (mapping->data)
        munmap(mapping->data, mapping->size);
    *mapping = (lam_mapping){0};
}
