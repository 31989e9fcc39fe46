#include "format/syntax/tar_read.h"

#include <assert.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "base/names.h"
#include "base/pending.h"
#include "base/spool.h"
#include "format/syntax/tar_layout.h"

enum { RECORD = 64 << 10, LONGEST_NAME = 4096, LONGEST_EXTENSION = 1 << 20 };

typedef struct {
    const char *name;
    uint64_t size;
    uint64_t start; /* The offset in a plain file, or else the first record in the spool. */
    int link;       /* The number of the name that a symbolic link leads to, or -1. */
    bool present;   /* It is a file, and not just a name that a link mentions. */
} member;

struct lam_tar {
    const char *name;
    int fd; /* -1 if there is a spool. */
    lam_spool *spool;
    lam_names names;
    LAM_ARRAY(member) members; /* By the number of the name while reading, and then sorted. */
};

/* What extended headers say of the next file. An empty text is one that they do not give. */
typedef struct {
    char name[LONGEST_NAME], link[LONGEST_NAME];
} extension;

static bool parse_octal(const char *field, size_t size, uint64_t *value)
{
    size_t at = 0;
    while (at < size && field[at] == ' ')
        at++;
    const size_t first = at;
    for (*value = 0; at < size && field[at] >= '0' && field[at] <= '7'; at++)
        *value = *value * 8 + (uint64_t)(field[at] - '0');
    return at > first && (at == size || field[at] == ' ' || field[at] == '\0');
}

static bool parse_header(const uint8_t *block, lam_tar_header *header, uint64_t *size)
{
    memcpy(header, block, sizeof *header);
    uint64_t checksum;
    return parse_octal(header->checksum, sizeof header->checksum, &checksum) &&
           checksum == lam_tar_checksum(*header) &&
           parse_octal(header->size, sizeof header->size, size);
}

/* Part of a header has no checksum to go by. Its mode is six or seven digits, ended by a zero. */
static bool is_cut_header(lam_bytes head)
{
    lam_tar_header header = {0};
    if (head.size < offsetof(lam_tar_header, owner))
        return false;
    memcpy(&header, head.data, head.size);
    return header.mode[sizeof header.mode - 1] == '\0' && strspn(header.mode, "01234567") >= 6;
}

bool lam_is_tar(lam_bytes head)
{
    if (head.size < LAM_TAR_BLOCK)
        return is_cut_header(head);
    lam_tar_header header;
    uint64_t size;
    return parse_header(head.data, &header, &size);
}

static size_t padding_after(uint64_t size)
{
    return (LAM_TAR_BLOCK - size % LAM_TAR_BLOCK) % LAM_TAR_BLOCK;
}

/* Consumes a file's content, into `spool` unless that is NULL. */
static int read_content(lam_input *in, uint64_t size, lam_spool *spool, lam_error *err)
{
    for (uint64_t left = size; left > 0;) {
        const size_t part = LAM_MIN(left, RECORD);
        const uint8_t *data = lam_input_take(in, part, "a file of the tar", err);
        if (!data || (spool && lam_spool_add(spool, (lam_bytes){data, part}, err) < 0))
            return -1;
        left -= part;
    }
    return lam_input_take(in, padding_after(size), "a file of the tar", err) ? 0 : -1;
}

static bool copy_text(char to[LONGEST_NAME], const char *text, size_t size)
{
    snprintf(to, LONGEST_NAME, "%.*s", (int)size, text);
    return size < LONGEST_NAME;
}

/* A record of pax is its length in decimal, a space, "key=value" and a line feed. */
static bool parse_pax(const char *text, size_t size, extension *next)
{
    for (size_t at = 0, length; at < size; at += length) {
        const char *record = text + at;
        size_t digits = 0;
        for (length = 0; at + digits < size && length <= size; digits++) {
            if (record[digits] < '0' || record[digits] > '9')
                break;
            length = length * 10 + (size_t)(record[digits] - '0');
        }
        if (length > size - at || length < digits + 2)
            return false;
        const char *pair = record + digits + 1;
        const lam_bytes rest = {(const uint8_t *)pair, length - digits - 2};
        const size_t path = strlen("path="), link = strlen("linkpath=");
        if (lam_bytes_start_with(rest, "path=") &&
            !copy_text(next->name, pair + path, rest.size - path))
            return false;
        if (lam_bytes_start_with(rest, "linkpath=") &&
            !copy_text(next->link, pair + link, rest.size - link))
            return false;
        if (lam_bytes_start_with(rest, "GNU.sparse."))
            return false;
    }
    return true;
}

static int read_extension(lam_input *in, char type, uint64_t size, extension *next, lam_error *err)
{
    if (size > LONGEST_EXTENSION)
        return lam_input_fail(in, err, "an extended header of the tar is past the limit of 1 MB");
    const char *text =
        (const char *)lam_input_take(in, size + padding_after(size), "a header of the tar", err);
    if (!text)
        return -1;
    /* 'x' is a pax header. GNU has 'L' for a long name, and 'K' for a long link. */
    bool understood;
    if (type == 'x')
        understood = parse_pax(text, size, next);
    else
        understood = copy_text(type == 'L' ? next->name : next->link, text, size);
    if (understood)
        return 0;
    return lam_input_fail(
        in, err, "the tar has a damaged extended header, a sparse file, or too long a name");
}

/* Takes from the plain header what no extended one gave. Only POSIX has a prefix there. */
static void complete_names(extension *next, const lam_tar_header *header)
{
    const bool prefixed = memcmp(header->magic, "ustar", sizeof "ustar") == 0 && header->prefix[0];
    if (!next->name[0])
        snprintf(next->name, sizeof next->name, "%.*s%s%.*s",
                 prefixed ? (int)sizeof header->prefix : 0, header->prefix, prefixed ? "/" : "",
                 (int)sizeof header->name, header->name);
    if (!next->link[0])
        copy_text(next->link, header->link, sizeof header->link);
}

/* Drops the empty steps of a path and those of ".", and resolves "..". */
static void normalize(char *path)
{
    assert(path);
    size_t length = 0;
    char *rest = path;
    for (const char *step; (step = strsep(&rest, "/"));) {
        if (strcmp(step, "..") == 0) {
            const char *slash = memrchr(path, '/', length);
            length = slash ? (size_t)(slash - path) : 0;
        } else if (*step && strcmp(step, ".") != 0) {
            const size_t size = strlen(step);
            if (length > 0)
                path[length++] = '/';
            memmove(path + length, step, size);
            length += size;
        }
    }
    path[length] = '\0';
}

/* The number of the member that has a name, which is added as absent if it is new. */
static int member_named(lam_tar *tar, char *name, lam_error *err)
{
    normalize(name);
    const int number = lam_names_add(&tar->names, name, err);
    if (number < 0 || (size_t)number < tar->members.count)
        return number;
    const member absent = {.name = tar->names.texts.at[number], .link = -1};
    return LAM_PUSH(&tar->members, absent, err) < 0 ? -1 : number;
}

static int put_member(lam_tar *tar, char *name, member content, lam_error *err)
{
    const int number = member_named(tar, name, err);
    if (number < 0)
        return -1;
    content.name = tar->members.at[number].name;
    tar->members.at[number] = content;
    return 0;
}

/* A hard link names an earlier file from the top; a symbolic one, any file from its own folder. */
static int add_link(lam_tar *tar, extension *next, bool hard, lam_error *err)
{
    char path[sizeof next->name + sizeof "/../" + sizeof next->link];
    snprintf(path, sizeof path, "%s/../%s", hard ? "" : next->name, next->link);
    const int target = member_named(tar, path, err);
    if (target < 0)
        return -1;
    return put_member(tar, next->name, hard ? tar->members.at[target] : (member){.link = target},
                      err);
}

static int read_member(lam_tar *tar, lam_input *in, const lam_tar_header *header, uint64_t size,
                       extension *next, lam_error *err)
{
    complete_names(next, header);
    const member file = {.size = size,
                         .start = tar->spool ? lam_spool_count(tar->spool) : lam_input_offset(in),
                         .link = -1,
                         .present = true};
    switch (header->type) {
    case '\0': /* Three codes for a regular file. */
    case '0':
    case '7':
        if (read_content(in, size, tar->spool, err) < 0)
            return -1;
        return put_member(tar, next->name, file, err);
    case '1': /* A hard link, and a symbolic one. */
    case '2':
        return add_link(tar, next, header->type == '1', err);
    case '5': /* A folder, whose size counts no content. */
        return 0;
    case 'S':
        return lam_input_fail(in, err, "the tar has a sparse file; unpack it, and name the folder");
    default:
        return read_content(in, size, NULL, err);
    }
}

/* A tar ends in blocks of zeros. Another may follow, as when those of shards are concatenated. */
static int read_members(lam_tar *tar, lam_input *in, lam_error *err)
{
    static const uint8_t zeros[LAM_TAR_BLOCK];
    extension next = {0};
    for (bool ended = false;;) {
        lam_bytes view;
        if (lam_input_peek(in, 1, &view, err) < 0)
            return -1;
        if (view.size == 0)
            return ended ? 0 : lam_input_fail(in, err, "the tar is cut short: it has no end");
        const uint64_t offset = lam_input_offset(in);
        const uint8_t *block = lam_input_take(in, LAM_TAR_BLOCK, "a header of the tar", err);
        if (!block)
            return -1;
        ended = memcmp(block, zeros, sizeof zeros) == 0;
        if (ended)
            continue;
        lam_tar_header header;
        uint64_t size;
        if (!parse_header(block, &header, &size))
            return lam_input_fail(in, err, "the tar is damaged: a bad header at byte %" PRIu64,
                                  offset);
        if (header.type == 'x' || header.type == 'L' || header.type == 'K') {
            if (read_extension(in, header.type, size, &next, err) < 0)
                return -1;
            continue;
        }
        if (read_member(tar, in, &header, size, &next, err) < 0)
            return -1;
        next.name[0] = next.link[0] = '\0';
    }
}

/* A link that leads out of the tar, or round in a circle, stays absent. */
static void resolve_links(lam_tar *tar)
{
    enum { MAX_LINKS = 40 };
    member *members = tar->members.at;
    for (size_t i = 0; i < tar->members.count; i++) {
        member target = members[i];
        for (int links = 0; target.link >= 0 && links < MAX_LINKS; links++)
            target = members[target.link];
        target.name = members[i].name;
        members[i] = target;
    }
}

static int by_name(const void *a, const void *b)
{
    return strcmp(((const member *)a)->name, ((const member *)b)->name);
}

/* What a killed job has left in a folder is no part of it. */
static void list_files(lam_tar *tar)
{
    size_t count = 0;
    for (size_t i = 0; i < tar->members.count; i++) {
        const member each = tar->members.at[i];
        if (each.present && !strstr(each.name, LAM_PENDING_PREFIX))
            tar->members.at[count++] = each;
    }
    tar->members.count = count;
    if (count > 0)
        qsort(tar->members.at, count, sizeof(member), by_name);
}

lam_tar *lam_tar_read(lam_input *in, lam_error *err)
{
    lam_tar *tar = lam_alloc(1, sizeof *tar, err);
    if (!tar)
        return NULL;
    tar->name = lam_input_name(in);
    tar->fd = lam_input_descriptor(in);
    if (tar->fd < 0)
        tar->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    if ((tar->fd < 0 && !tar->spool) || read_members(tar, in, err) < 0) {
        lam_tar_free(tar);
        return NULL;
    }
    resolve_links(tar);
    list_files(tar);
    return tar;
}

void lam_tar_free(lam_tar *tar)
{
    if (!tar)
        return;
    lam_spool_free(tar->spool);
    lam_names_free(&tar->names);
    free(tar->members.at);
    free(tar);
}

size_t lam_tar_count(const lam_tar *tar)
{
    return tar->members.count;
}

const char *lam_tar_name(const lam_tar *tar, size_t index)
{
    assert(index < tar->members.count);
    return tar->members.at[index].name;
}

typedef struct {
    const lam_tar *tar;
    const member *file;
    uint64_t position;
    lam_buffer scratch;
} cursor;

/* These two give some of the `size` bytes at the position, which the file has. */
static ssize_t read_spooled(cursor *self, uint8_t *to, size_t size, lam_error *err)
{
    lam_bytes record;
    if (lam_spool_get(self->tar->spool, self->file->start + self->position / RECORD, &self->scratch,
                      &record, err) < 0)
        return -1;
    const size_t offset = self->position % RECORD;
    size = LAM_MIN(size, record.size - offset);
    memcpy(to, record.data + offset, size);
    return (ssize_t)size;
}

static ssize_t read_in_place(const cursor *self, uint8_t *to, size_t size, lam_error *err)
{
    const ssize_t got = pread(self->tar->fd, to, size, (off_t)(self->file->start + self->position));
    if (got > 0)
        return got;
    return lam_fail_system(err, got < 0 ? errno : EIO, "%s: cannot read", self->tar->name);
}

static ssize_t read_file(void *state, uint8_t *to, size_t size, lam_error *err)
{
    cursor *self = state;
    size = LAM_MIN(size, self->file->size - self->position);
    if (size == 0)
        return 0;
    const ssize_t got =
        self->tar->spool ? read_spooled(self, to, size, err) : read_in_place(self, to, size, err);
    if (got > 0)
        self->position += (uint64_t)got;
    return got;
}

static void close_file(void *state)
{
    cursor *self = state;
    lam_buffer_free(&self->scratch);
    free(self);
}

lam_input *lam_tar_open(const lam_tar *tar, size_t index, lam_error *err)
{
    assert(index < tar->members.count);
    cursor *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    *self = (cursor){.tar = tar, .file = &tar->members.at[index]};
    char name[LAM_MESSAGE_SIZE];
    snprintf(name, sizeof name, "%s: %s", tar->name, self->file->name);
    return lam_input_from_feed((lam_feed){.read = read_file, .close = close_file, .state = self},
                               name, err);
}
