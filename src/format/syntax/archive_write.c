#include "format/syntax/archive_write.h"

#include <assert.h>

#include "format/syntax/tar_write.h"

enum { LONGEST_DEFLATED = 1 << 30 };

/* In a zip's parcel, this comes before each file's name and data. */
typedef struct {
    size_t name_size, data_size;
    size_t plain_size; /* 0 if the data is not deflated. */
} label;

static int wrap_for_zip(lam_archive_writer_file file, lam_buffer *parcel, lam_error *err)
{
    const bool deflate = !file.packed && file.content.size && file.content.size <= LONGEST_DEFLATED;
    lam_buffer piece = {0};
    const int result = deflate ? lam_zip_pack(file.content, &piece, err) : 0;
    const lam_bytes data = deflate ? lam_buffer_bytes(&piece) : file.content;
    const label head = {strlen(file.name) + 1, data.size, deflate ? file.content.size : 0};
    lam_buffer_append(parcel, &head, sizeof head);
    lam_buffer_append(parcel, file.name, head.name_size);
    lam_buffer_append(parcel, data.data, data.size);
    lam_buffer_free(&piece);
    return result < 0 ? -1 : lam_buffer_status(parcel, err);
}

int lam_archive_writer_wrap(const lam_archive_writer *bundle, lam_archive_writer_file file,
                            lam_buffer *parcel, lam_error *err)
{
    if (bundle->kind == LAM_ARCHIVE_FOLDER)
        return lam_folder_put(bundle->folder, file.name, file.content, err);
    if (bundle->kind == LAM_ARCHIVE_ZIP)
        return wrap_for_zip(file, parcel, err);
    lam_tar_put(parcel, file.name, file.content);
    return lam_buffer_status(parcel, err);
}

static void deliver_to_zip(lam_zip_writer *zip, lam_bytes parcel)
{
    for (size_t at = 0; at < parcel.size;) {
        label head;
        memcpy(&head, parcel.data + at, sizeof head);
        at += sizeof head;
        const char *name = (const char *)parcel.data + at;
        const lam_bytes data = {parcel.data + at + head.name_size, head.data_size};
        at += head.name_size + head.data_size;
        if (head.plain_size) {
            lam_zip_begin(zip, name, head.plain_size);
            lam_zip_put(zip, data);
            lam_zip_end(zip);
        } else {
            lam_zip_store(zip, name, data);
        }
    }
}

int lam_archive_writer_deliver(lam_archive_writer *bundle, lam_bytes parcel, lam_error *err)
{
    if (parcel.size == 0)
        return 0;
    bundle->zip.out = bundle->out;
    if (bundle->kind == LAM_ARCHIVE_ZIP)
        deliver_to_zip(&bundle->zip, parcel);
    else
        lam_output_write(bundle->out, parcel.data, parcel.size);
    return lam_output_status(bundle->out, err);
}

int lam_archive_writer_finish(lam_archive_writer *bundle, lam_error *err)
{
    assert(bundle->kind != LAM_ARCHIVE_FOLDER);
    bundle->zip.out = bundle->out;
    if (bundle->kind == LAM_ARCHIVE_ZIP)
        return lam_zip_finish(&bundle->zip, err);
    lam_buffer end = {0};
    lam_tar_end(&end);
    const int result = lam_buffer_status(&end, err) < 0
                           ? -1
                           : lam_archive_writer_deliver(bundle, lam_buffer_bytes(&end), err);
    lam_buffer_free(&end);
    return result;
}

void lam_archive_writer_free(lam_archive_writer *bundle)
{
    lam_zip_writer_free(&bundle->zip);
}
