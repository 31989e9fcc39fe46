/* The records are those of PKWARE's ".ZIP File Format Specification". */
#include "format/syntax/zip_write.h"

#include <assert.h>

#include "config.h"

#define ZLIB_CONST
#include <zlib.h>
#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

#include "base/checksum.h"
#include "base/memory.h"

enum { VERSION_PLAIN = 20, VERSION_ZIP64 = 45, SIZES_FOLLOW = 1 << 3, NAME_IS_UTF8 = 1 << 11 };
enum { FIRST_OF_1980 = 1 << 5 | 1, ZIP64_FIELD = 1 };

/* A piece starts with the CRC and the size of its data. */
enum { PIECE_HEAD = 8, LONGEST_PIECE = 1 << 30 };

static void put(lam_buffer *to, uint64_t value, size_t size)
{
    lam_buffer_append(to, &value, size);
}

static void emit(lam_zip_writer *zip, lam_bytes bytes)
{
    lam_output_write(zip->out, bytes.data, bytes.size);
    zip->offset += bytes.size;
}

static void emit_and_free(lam_zip_writer *zip, lam_buffer *record)
{
    emit(zip, lam_buffer_bytes(record));
    zip->directory.failed |= record->failed || zip->name.failed;
    lam_buffer_free(record);
}

/* What an entry's own header and its line in the directory have in common. */
static void put_description(lam_buffer *to, const lam_zip_writer *zip, bool wide, size_t extra)
{
    const lam_zip_record *entry = &zip->entry;
    put(to, wide ? VERSION_ZIP64 : VERSION_PLAIN, 2);
    put(to, NAME_IS_UTF8 | (entry->streamed ? SIZES_FOLLOW : 0), 2);
    put(to, entry->streamed ? Z_DEFLATED : 0, 2);
    put(to, 0, 2);
    put(to, FIRST_OF_1980, 2);
    put(to, entry->crc, 4);
    put(to, wide ? UINT32_MAX : entry->packed_size, 4);
    put(to, wide ? UINT32_MAX : entry->size, 4);
    put(to, zip->name.size, 2);
    put(to, wide ? 4 + extra : 0, 2);
}

static void put_name(lam_buffer *to, const lam_zip_writer *zip, bool wide, size_t extra)
{
    lam_buffer_append(to, zip->name.data, zip->name.size);
    if (wide) {
        const uint64_t values[] = {zip->entry.size, zip->entry.packed_size, zip->entry.offset};
        put(to, ZIP64_FIELD, 2);
        put(to, extra, 2);
        lam_buffer_append(to, values, extra);
    }
}

static void start_entry(lam_zip_writer *zip, const char *name, lam_zip_record entry)
{
    assert(strlen(name) <= UINT16_MAX);
    zip->entry = entry;
    zip->entry.offset = zip->offset;
    zip->name.size = 0;
    lam_buffer_puts(&zip->name, name);
    lam_buffer header = {0};
    lam_buffer_puts(&header, "PK\3\4");
    put_description(&header, zip, entry.wide, 16);
    put_name(&header, zip, entry.wide, 16);
    emit_and_free(zip, &header);
}

static void list_entry(lam_zip_writer *zip)
{
    const bool wide = zip->entry.wide || zip->entry.offset >= UINT32_MAX;
    lam_buffer *to = &zip->directory;
    lam_buffer_puts(to, "PK\1\2");
    put(to, VERSION_ZIP64, 2);
    put_description(to, zip, wide, 24);
    put(to, 0, 4); /* No comment, and the first disk. */
    put(to, 0, 6); /* No attributes. */
    put(to, wide ? UINT32_MAX : zip->entry.offset, 4);
    put_name(to, zip, wide, 24);
    zip->entries++;
}

void lam_zip_store(lam_zip_writer *zip, const char *name, lam_bytes data)
{
    start_entry(zip, name,
                (lam_zip_record){.size = data.size,
                                 .packed_size = data.size,
                                 .crc = lam_crc32(0, data.data, data.size),
                                 .wide = data.size >= UINT32_MAX});
    emit(zip, data);
    list_entry(zip);
}

/* Writes blocks that end on a byte, and of which none is marked as the last. Returns their size,
 * or 0 if memory ran out. */
static size_t deflate_blocks(lam_bytes data, uint8_t *to, size_t room)
{
#ifdef HAVE_ISAL
    struct isal_zstream stream;
    isal_deflate_stateless_init(&stream);
    stream.level = 1;
    stream.level_buf_size = ISAL_DEF_LVL1_DEFAULT;
    stream.level_buf = calloc(1, stream.level_buf_size);
    stream.flush = FULL_FLUSH;
    memcpy(&stream.next_in, &data.data, sizeof stream.next_in); /* It is only read. */
    stream.avail_in = (uint32_t)data.size;
    stream.next_out = to;
    stream.avail_out = (uint32_t)room;
    const bool done = stream.level_buf && isal_deflate_stateless(&stream) == COMP_OK;
    free(stream.level_buf);
#else
    z_stream stream = {.next_in = data.data, .avail_in = (uInt)data.size, .avail_out = (uInt)room};
    stream.next_out = to;
    const bool done = deflateInit2(&stream, Z_BEST_SPEED, Z_DEFLATED, -MAX_WBITS, 8,
                                   Z_DEFAULT_STRATEGY) == Z_OK &&
                      deflate(&stream, Z_SYNC_FLUSH) == Z_OK;
    deflateEnd(&stream);
#endif
    return done ? room - stream.avail_out : 0;
}

int lam_zip_pack(lam_bytes data, lam_buffer *piece, lam_error *err)
{
    assert(data.size <= LONGEST_PIECE);
    const size_t room = data.size + data.size / 8 + 1024;
    uint8_t *to = lam_buffer_room(piece, PIECE_HEAD + room, err);
    if (!to)
        return -1;
    lam_put_le32(to, lam_crc32(0, data.data, data.size));
    lam_put_le32(to + 4, (uint32_t)data.size);
    const size_t size = data.size ? deflate_blocks(data, to + PIECE_HEAD, room) : 0;
    piece->size = PIECE_HEAD + size;
    return size || !data.size ? 0 : lam_fail(err, LAM_ENOMEM, "out of memory");
}

void lam_zip_begin(lam_zip_writer *zip, const char *name, uint64_t most)
{
    /* Data that will not pack grows a little. */
    start_entry(zip, name, (lam_zip_record){.streamed = true, .wide = most > UINT32_MAX / 8 * 7});
}

void lam_zip_put(lam_zip_writer *zip, lam_bytes piece)
{
    lam_zip_record *entry = &zip->entry;
    const uint32_t size = lam_get_le32(piece.data + 4);
    entry->crc = (uint32_t)crc32_combine(entry->crc, lam_get_le32(piece.data), size);
    entry->size += size;
    entry->packed_size += piece.size - PIECE_HEAD;
    emit(zip, (lam_bytes){piece.data + PIECE_HEAD, piece.size - PIECE_HEAD});
}

void lam_zip_end(lam_zip_writer *zip)
{
    static const uint8_t empty_last_block[] = {3, 0};
    lam_zip_record *entry = &zip->entry;
    entry->packed_size += sizeof empty_last_block;
    assert(entry->wide || LAM_MAX(entry->size, entry->packed_size) < UINT32_MAX);
    lam_buffer tail = {0};
    lam_buffer_append(&tail, empty_last_block, sizeof empty_last_block);
    lam_buffer_puts(&tail, "PK\7\10");
    put(&tail, entry->crc, 4);
    put(&tail, entry->packed_size, entry->wide ? 8 : 4);
    put(&tail, entry->size, entry->wide ? 8 : 4);
    emit_and_free(zip, &tail);
    list_entry(zip);
}

static void put_wide_end(lam_buffer *to, uint64_t entries, uint64_t start, uint64_t size)
{
    lam_buffer_puts(to, "PK\6\6");
    put(to, 44, 8); /* The rest of this record. */
    put(to, VERSION_ZIP64, 2);
    put(to, VERSION_ZIP64, 2);
    const uint64_t values[] = {0, entries, entries, size, start};
    lam_buffer_append(to, values, sizeof values);
    lam_buffer_puts(to, "PK\6\7");
    put(to, 0, 4);
    put(to, start + size, 8);
    put(to, 1, 4); /* One disk. */
}

int lam_zip_finish(lam_zip_writer *zip, lam_error *err)
{
    lam_buffer *to = &zip->directory;
    const uint64_t start = zip->offset, size = to->size;
    if (zip->entries >= UINT16_MAX || start + size >= UINT32_MAX)
        put_wide_end(to, zip->entries, start, size);
    lam_buffer_puts(to, "PK\5\6");
    put(to, 0, 4);
    put(to, LAM_MIN(zip->entries, UINT16_MAX), 2);
    put(to, LAM_MIN(zip->entries, UINT16_MAX), 2);
    put(to, LAM_MIN(size, UINT32_MAX), 4);
    put(to, LAM_MIN(start, UINT32_MAX), 4);
    put(to, 0, 2);
    if (lam_buffer_status(to, err) < 0)
        return -1;
    emit(zip, lam_buffer_bytes(to));
    return lam_output_status(zip->out, err);
}

void lam_zip_writer_free(lam_zip_writer *zip)
{
    lam_buffer_free(&zip->directory);
    lam_buffer_free(&zip->name);
}
