#include "base/spool.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/output.h"
#include "base/pending.h"

/* Memory comes in blocks, as what is only reserved counts against a cap on address space too. */
enum { BLOCK_SIZE = 8 << 20 };

typedef struct {
    const uint8_t *data; /* NULL if it is in the file. */
    uint64_t offset;     /* In the file. */
    size_t size;
} place;

struct lam_spool {
    LAM_ARRAY(uint8_t *) blocks;
    size_t block_size, block_used; /* Of the last. */
    size_t memory_left;
    int fd;
    uint64_t file_used;
    LAM_ARRAY(place) places;
};

static const char *scratch_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

static int scratch_error(int reason, lam_error *err)
{
    return lam_fail_system(err, reason,
                           "cannot keep scratch data in %s (set TMPDIR to another folder)",
                           scratch_folder());
}

static int open_file(lam_spool *spool, lam_error *err)
{
    char *path;
    if (asprintf(&path, "%s/" LAM_PENDING_PREFIX "XXXXXX", scratch_folder()) < 0)
        return scratch_error(ENOMEM, err);
    lam_pending_hold();
    spool->fd = mkstemp(path);
    const int reason = errno;
    if (spool->fd >= 0)
        unlink(path);
    lam_pending_release();
    free(path);
    return spool->fd < 0 ? scratch_error(reason, err) : 0;
}

lam_spool *lam_spool_new(size_t memory, lam_error *err)
{
    lam_spool *spool = lam_alloc(1, sizeof *spool, err);
    if (spool)
        *spool = (lam_spool){.memory_left = memory, .fd = -1};
    return spool;
}

/* Takes `size` bytes, which `memory_left` must allow. */
static uint8_t *take_memory(lam_spool *spool, size_t size, lam_error *err)
{
    if (spool->blocks.count == 0 || size > spool->block_size - spool->block_used) {
        const size_t wanted = LAM_MAX(size, LAM_MIN(spool->memory_left, BLOCK_SIZE));
        uint8_t *block = lam_alloc_raw(wanted, 1, err);
        if (!block || LAM_PUSH(&spool->blocks, block, err) < 0) {
            free(block);
            return NULL;
        }
        spool->block_size = wanted;
        spool->block_used = 0;
    }
    spool->memory_left -= size;
    spool->block_used += size;
    return spool->blocks.at[spool->blocks.count - 1] + spool->block_used - size;
}

int lam_spool_add(lam_spool *spool, lam_bytes record, lam_error *err)
{
    place where = {.offset = spool->file_used, .size = record.size};
    if (record.size > spool->memory_left) {
        if (spool->fd < 0 && open_file(spool, err) < 0)
            return -1;
        if (lam_write_all(spool->fd, record.data, record.size) < 0)
            return scratch_error(errno, err);
        spool->file_used += record.size;
    } else {
        uint8_t *room = take_memory(spool, record.size, err);
        if (!room)
            return -1;
        lam_copy_items(room, record.data, record.size, 1);
        where.data = room;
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
    assert(index < spool->places.count);
    const place where = spool->places.at[index];
    if (where.data) {
        *record = (lam_bytes){where.data, where.size};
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
            return scratch_error(got == 0 ? EIO : errno, err);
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
    for (size_t i = 0; i < spool->blocks.count; i++)
        free(spool->blocks.at[i]);
    free((void *)spool->blocks.at);
    free(spool);
}
