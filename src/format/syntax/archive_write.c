#include "format/syntax/archive_write.h"

#include <assert.h>

#include "format/syntax/compress.h"
#include "format/syntax/tar_write.h"

/* Among the entries for a zip, this comes before each file's name and data. */
typedef struct {
    size_t name_size, data_size;
    size_t plain_size; /* 0 if the data is not deflated. */
} entry_header;

static int encode_for_zip(lam_archive_writer_file file, lam_buffer *entries, lam_error *err)
{
    const bool deflate =
        !file.compressed && file.content.size && file.content.size <= LAM_MAX_SEGMENT;
    lam_buffer segment = {0};
    const int result = deflate ? lam_zip_compress(file.content, &segment, err) : 0;
    const lam_bytes data = deflate ? lam_buffer_bytes(&segment) : file.content;
    const entry_header head = {.name_size = strlen(file.name) + 1,
                               .data_size = data.size,
                               .plain_size = deflate ? file.content.size : 0};
    lam_buffer_append(entries, &head, sizeof head);
    lam_buffer_append(entries, file.name, head.name_size);
    lam_buffer_append(entries, data.data, data.size);
    lam_buffer_free(&segment);
    return result < 0 ? -1 : lam_buffer_status(entries, err);
}

int lam_archive_writer_encode(const lam_archive_writer *writer, lam_archive_writer_file file,
                              lam_buffer *entries, lam_error *err)
{
    switch (writer->kind) {
    case LAM_ARCHIVE_FOLDER:
        return lam_folder_put(writer->folder, file.name, file.content, err);
    case LAM_ARCHIVE_ZIP:
        return encode_for_zip(file, entries, err);
    case LAM_ARCHIVE_TAR:
        lam_tar_put(entries, file.name, file.content);
        break;
    }
    return lam_buffer_status(entries, err);
}

static void append_to_zip(lam_zip_writer *zip, lam_bytes entries)
{
    for (size_t at = 0; at < entries.size;) {
        entry_header head;
        memcpy(&head, entries.data + at, sizeof head);
        at += sizeof head;
        const char *name = (const char *)entries.data + at;
        const lam_bytes data = {entries.data + at + head.name_size, head.data_size};
        at += head.name_size + head.data_size;
        assert(at <= entries.size);
        if (head.plain_size) {
            lam_zip_begin(zip, name, head.plain_size);
            lam_zip_put(zip, data);
            lam_zip_end(zip);
        } else {
            lam_zip_store(zip, name, data);
        }
    }
}

int lam_archive_writer_append(lam_archive_writer *writer, lam_bytes entries, lam_error *err)
{
    if (entries.size == 0)
        return 0;
    writer->zip.out = writer->out;
    if (writer->kind == LAM_ARCHIVE_ZIP)
        append_to_zip(&writer->zip, entries);
    else
        lam_output_write(writer->out, entries.data, entries.size);
    return lam_output_status(writer->out, err);
}

int lam_archive_writer_finish(lam_archive_writer *writer, lam_error *err)
{
    assert(writer->kind != LAM_ARCHIVE_FOLDER);
    writer->zip.out = writer->out;
    if (writer->kind == LAM_ARCHIVE_ZIP)
        return lam_zip_finish(&writer->zip, err);
    lam_buffer end = {0};
    lam_tar_end(&end);
    int result = lam_buffer_status(&end, err);
    if (result == 0)
        result = lam_archive_writer_append(writer, lam_buffer_bytes(&end), err);
    lam_buffer_free(&end);
    return result;
}

void lam_archive_writer_free(lam_archive_writer *writer)
{
    lam_zip_writer_free(&writer->zip);
}
