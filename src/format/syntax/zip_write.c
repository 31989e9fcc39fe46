/* The records are those of PKWARE's ".ZIP File Format Specification". */
#include "format/syntax/zip_write.h"

#include <assert.h>

#include <zlib.h>

#include "base/checksum.h"
#include "base/memory.h"
#include "format/syntax/compress.h"

enum { VERSION_PLAIN = 20, VERSION_ZIP64 = 45, SIZES_FOLLOW = 1 << 3, NAME_IS_UTF8 = 1 << 11 };
enum { FIRST_OF_1980 = 1 << 5 | 1, ZIP64_FIELD = 1 };

/* A segment starts with the CRC and the size of its data. */
enum { SEGMENT_HEAD = 8 };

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
static void put_description(lam_buffer *to, const lam_zip_writer *zip, bool zip64, size_t extra)
{
    const lam_zip_record *entry = &zip->entry;
    put(to, zip64 ? VERSION_ZIP64 : VERSION_PLAIN, 2);
    put(to, NAME_IS_UTF8 | (entry->streamed ? SIZES_FOLLOW : 0), 2);
    put(to, entry->streamed ? Z_DEFLATED : 0, 2);
    put(to, 0, 2);
    put(to, FIRST_OF_1980, 2);
    put(to, entry->crc, 4);
    put(to, zip64 ? UINT32_MAX : entry->compressed_size, 4);
    put(to, zip64 ? UINT32_MAX : entry->size, 4);
    put(to, zip->name.size, 2);
    put(to, zip64 ? 4 + extra : 0, 2);
}

static void put_name(lam_buffer *to, const lam_zip_writer *zip, bool zip64, size_t extra)
{
    lam_buffer_append(to, zip->name.data, zip->name.size);
    if (zip64) {
        const uint64_t values[] = {zip->entry.size, zip->entry.compressed_size, zip->entry.offset};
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
    put_description(&header, zip, entry.zip64, 16);
    put_name(&header, zip, entry.zip64, 16);
    emit_and_free(zip, &header);
}

static void list_entry(lam_zip_writer *zip)
{
    const bool zip64 = zip->entry.zip64 || zip->entry.offset >= UINT32_MAX;
    lam_buffer *to = &zip->directory;
    lam_buffer_puts(to, "PK\1\2");
    put(to, VERSION_ZIP64, 2);
    put_description(to, zip, zip64, 24);
    put(to, 0, 4); /* No comment, and the first disk. */
    put(to, 0, 6); /* No attributes. */
    put(to, zip64 ? UINT32_MAX : zip->entry.offset, 4);
    put_name(to, zip, zip64, 24);
    zip->entries++;
}

void lam_zip_store(lam_zip_writer *zip, const char *name, lam_bytes data)
{
    start_entry(zip, name,
                (lam_zip_record){.size = data.size,
                                 .compressed_size = data.size,
                                 .crc = lam_crc32(0, data.data, data.size),
                                 .zip64 = data.size >= UINT32_MAX});
    emit(zip, data);
    list_entry(zip);
}

int lam_zip_compress(lam_bytes data, lam_buffer *segment, lam_error *err)
{
    assert(segment->size == 0);
    put(segment, lam_crc32(0, data.data, data.size), 4);
    put(segment, data.size, 4);
    if (lam_compress_segment(data, segment, err) < 0)
        return -1;
    return lam_buffer_status(segment, err);
}

void lam_zip_begin(lam_zip_writer *zip, const char *name, uint64_t max_size)
{
    /* Data that will not compress grows a little. */
    start_entry(zip, name,
                (lam_zip_record){.streamed = true, .zip64 = max_size > UINT32_MAX / 8 * 7});
}

void lam_zip_put(lam_zip_writer *zip, lam_bytes segment)
{
    lam_zip_record *entry = &zip->entry;
    assert(entry->streamed && segment.size >= SEGMENT_HEAD);
    const uint32_t size = lam_get_le32(segment.data + 4);
    entry->crc = (uint32_t)crc32_combine(entry->crc, lam_get_le32(segment.data), size);
    entry->size += size;
    entry->compressed_size += segment.size - SEGMENT_HEAD;
    emit(zip, (lam_bytes){segment.data + SEGMENT_HEAD, segment.size - SEGMENT_HEAD});
}

void lam_zip_end(lam_zip_writer *zip)
{
    static const uint8_t empty_last_block[] = LAM_DEFLATE_LAST_BLOCK;
    lam_zip_record *entry = &zip->entry;
    entry->compressed_size += sizeof empty_last_block;
    assert(entry->zip64 || LAM_MAX(entry->size, entry->compressed_size) < UINT32_MAX);
    lam_buffer tail = {0};
    lam_buffer_append(&tail, empty_last_block, sizeof empty_last_block);
    lam_buffer_puts(&tail, "PK\7\10");
    put(&tail, entry->crc, 4);
    put(&tail, entry->compressed_size, entry->zip64 ? 8 : 4);
    put(&tail, entry->size, entry->zip64 ? 8 : 4);
    emit_and_free(zip, &tail);
    list_entry(zip);
}

static void put_zip64_end(lam_buffer *to, uint64_t entries, uint64_t start, uint64_t size)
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
        put_zip64_end(to, zip->entries, start, size);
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
