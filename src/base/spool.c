#include "base/spool.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/pending.h"

typedef struct {
    uint64_t offset;
    size_t size;
    bool in_file;
} place;

struct lam_spool {
    uint8_t *memory; /* Costs only as much as is used. */
    size_t memory_size, memory_used;
    int fd;
    uint64_t file_used;
    LAM_ARRAY(place) places;
};

static const char *scratch_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static int scratch_fault(int reason, lam_error *err)
{
    return lam_fail_system(err, reason,
                           "cannot keep scratch data in %s (set TMPDIR to another folder)",
                           scratch_folder());
}

static int open_file(lam_spool *spool, lam_error *err)
{
    char *path;
    if (asprintf(&path, "%s/" LAM_PENDING_PREFIX "XXXXXX", scratch_folder()) < 0)
        return scratch_fault(ENOMEM, err);
    lam_pending_hold();
    spool->fd = mkstemp(path);
    const int reason = errno;
    if (spool->fd >= 0)
        unlink(path);
    lam_pending_release();
    free(path);
    return spool->fd < 0 ? scratch_fault(reason, err) : 0;
}

lam_spool *lam_spool_new(size_t memory, lam_error *err)
{
    lam_spool *spool = lam_alloc(1, sizeof *spool, err);
    uint8_t *block = spool ? lam_alloc_raw(memory, 1, err) : NULL;
    if (!block) {
        free(spool);
        return NULL;
    }
    *spool = (lam_spool){.memory = block, .memory_size = memory, .fd = -1};
    return spool;
}

int lam_spool_add(lam_spool *spool, lam_bytes record, lam_error *err)
{
    place where = {spool->memory_used, record.size, false};
    if (record.size > spool->memory_size - spool->memory_used) {
        if (spool->fd < 0 && open_file(spool, err) < 0)
            return -1;
        if (lam_write_all(spool->fd, record.data, record.size) < 0)
            return scratch_fault(errno, err);
        where = (place){spool->file_used, record.size, true};
        spool->file_used += record.size;
    } else if (record.size > 0) {
        memcpy(spool->memory + spool->memory_used, record.data, record.size);
        spool->memory_used += record.size;
    }
    return LAM_PUSH(&spool->places, where, err);
}

size_t lam_spool_count(const lam_spool *spool)
{
    return spool->places.count;
}

int lam_spool_get(const lam_spool *spool, size_t index, lam_buffer *scratch, lam_bytes *record,
                  lam_error *err)
{
    const place where = spool->places.at[index];
    if (!where.in_file) {
        *record = (lam_bytes){spool->memory + where.offset, where.size};
        return 0;
    }
    scratch->size = 0;
    uint8_t *room = lam_buffer_room(scratch, where.size, err);
    if (!room)
        return -1;
    while (scratch->size < where.size) {
        const ssize_t got = pread(spool->fd, room + scratch->size, where.size - scratch->size,
                                  (off_t)(where.offset + scratch->size));
        if (got > 0)
            scratch->size += (size_t)got;
        else if (got == 0 || errno != EINTR)
            return scratch_fault(got == 0 ? EIO : errno, err);
    }
    *record = lam_buffer_bytes(scratch);
    return 0;
}

void lam_spool_free(lam_spool *spool)
{
    if (!spool)
        return;
    if (spool->fd >= 0)
        close(spool->fd);
    free(spool->places.at);
    free(spool->memory);
    free(spool);
}
