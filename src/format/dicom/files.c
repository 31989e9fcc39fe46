#include "format/dicom/files.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/pool.h"
#include "base/words.h"

#include "format/stack/manifest.h"

enum { MAX_DEPTH = 16, MAX_ENTRIES = 1000000 };

typedef struct {
    lam_archive *archive;
    char path[PATH_MAX];
    size_t root; /* The length of the top folder's path, with its slash. */
    size_t entries;
    struct stat open[MAX_DEPTH + 1]; /* The folders on the way here. */
    bool too_deep;
} walk;

static int by_name(const struct dirent **a, const struct dirent **b)
{
    return strcmp((*a)->d_name, (*b)->d_name);
}

static int is_visible(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static int leave_out(const walk *self, const lam_error *err)
{
    lam_warn(err, "%s: something in it cannot be opened or lies too deep, and is left out",
             self->archive->name);
    return 0;
}

static int list_folder(walk *self, size_t length, int depth, lam_error *err);

/* Most file systems tell a plain file with its name, which saves a call for each. */
static int list_entry(walk *self, size_t length, const struct dirent *entry, int depth,
                      lam_error *err)
{
    if (++self->entries > MAX_ENTRIES)
        return lam_fail(err, LAM_ELIMIT, "%s: it holds more files than the limit of %d",
                        self->archive->name, MAX_ENTRIES);
    const size_t end = length + 1 + strlen(entry->d_name);
    if (end >= sizeof self->path)
        return leave_out(self, err);
    self->path[length] = '/';
    memcpy(self->path + length + 1, entry->d_name, end - length);
    struct stat info = {.st_mode = S_IFREG};
    if (entry->d_type != DT_REG && stat(self->path, &info) < 0)
        return leave_out(self, err);
    if (S_ISREG(info.st_mode))
        return lam_names_add(&self->archive->files, self->path + self->root, err) < 0 ? -1 : 0;
    if (!S_ISDIR(info.st_mode))
        return 0;
    for (int i = 0; i <= depth; i++)
        if (self->open[i].st_dev == info.st_dev && self->open[i].st_ino == info.st_ino)
            return 0;
    self->too_deep |= depth == MAX_DEPTH;
    if (depth == MAX_DEPTH)
        return leave_out(self, err);
    self->open[depth + 1] = info;
    return list_folder(self, end, depth + 1, err);
}

/* `length` is that of the path, less any slash at its end. */
static int list_folder(walk *self, size_t length, int depth, lam_error *err)
{
    struct dirent **entries = NULL;
    const int count =
        access(self->path, X_OK) < 0 ? -1 : scandir(self->path, &entries, is_visible, by_name);
    if (count < 0 && depth > 0 && errno != ENOMEM)
        return leave_out(self, err);
    if (count < 0)
        return lam_fail_system(err, errno, "%s: cannot open", self->archive->name);
    int result = 0;
    for (int i = 0; i < count; i++) {
        if (result == 0)
            result = list_entry(self, length, entries[i], depth, err);
        free(entries[i]);
    }
    free((void *)entries);
    return result;
}

/* A patient's disc has folders for the patient, the study and the series. */
static int list_tree(lam_archive *archive, const char *path, lam_error *err)
{
    *archive = (lam_archive){.name = path};
    walk self = {.archive = archive, .root = strlen(path) + !lam_ends_with(path, "/")};
    if (stat(path, &self.open[0]) < 0)
        return lam_fail_system(err, errno, "%s: cannot open", path);
    snprintf(self.path, sizeof self.path, "%s", path);
    if (list_folder(&self, self.root - 1, 0, err) < 0)
        return -1;
    if (self.too_deep && lam_archive_count(archive) == 0)
        return lam_fail(err, LAM_ELIMIT, "%s: it has no files within the limit of %d folders deep",
                        path, MAX_DEPTH);
    return 0;
}

/* Gives 1 and an input to close, or 0 if the file is not DICOM. */
static int open_file(const lam_archive *archive, size_t index, lam_input **in, lam_error *err)
{
    if (!lam_archive_name(archive, index)[0])
        return 0;
    lam_bytes head;
    *in = lam_archive_open(archive, index, err);
    if (!*in)
        return -1;
    int status = archive->zip ? lam_gunzip_if_compressed(*in, err) : 0;
    if (status >= 0)
        status = lam_input_peek(*in, LAM_DICOM_HEAD_SIZE, &head, err);
    if (status >= 0 && lam_dicom_starts(head))
        return 1;
    lam_input_disregard(*in);
    lam_input_close(*in);
    return status < 0 ? -1 : 0;
}

static bool is_named_as_bitmap(const char *name)
{
    return lam_ends_with(name, ".png") || lam_ends_with(name, ".bmp") ||
           lam_ends_with(name, ".tif") || lam_ends_with(name, ".tiff");
}

/* A stack of images should not pay for this, so only the first of its images is opened. */
static bool holds_dicom(const lam_archive *archive)
{
    size_t bitmaps = 0;
    for (size_t i = 0; i < lam_archive_count(archive); i++) {
        lam_input *in;
        if ((!is_named_as_bitmap(lam_archive_name(archive, i)) || bitmaps++ == 0) &&
            open_file(archive, i, &in, &(lam_error){0}) > 0) {
            lam_input_close(in);
            return true;
        }
    }
    return false;
}

int lam_dicom_is_in_folder(const char *path, lam_error *err)
{
    lam_archive archive;
    lam_error error = {0};
    const bool listed = list_tree(&archive, path, &error) == 0, past = error.code == LAM_ELIMIT;
    /* A stack of images may have more files than a scan. */
    const bool found = (listed || past) && lam_names_find(&archive.files, LAM_MANIFEST_NAME) < 0 &&
                       (holds_dicom(&archive) || (past && lam_archive_count(&archive) == 0));
    lam_archive_free(&archive);
    return found && past ? lam_fail(err, LAM_ELIMIT, "%s", error.message) : found;
}

bool lam_dicom_is_in_zip(lam_zip *zip)
{
    return lam_zip_find(zip, LAM_MANIFEST_NAME) < 0 && holds_dicom(&(lam_archive){.zip = zip});
}

static int read_headers(void *context, lam_chunk chunk, lam_error *err)
{
    const lam_dicom_files *files = context;
    for (size_t i = chunk.first; i < chunk.end; i++) {
        lam_input *in;
        int status = open_file(&files->archive, i, &in, err);
        if (status > 0) {
            status = lam_dicom_read_image(in, &files->images[i], err);
            lam_input_close(in);
        }
        if (status < 0)
            return -1;
    }
    return 0;
}

static int find_files(lam_dicom_files *files, lam_input *in, bool folder, lam_error *err)
{
    if (folder)
        return list_tree(&files->archive, files->name, err);
    if (!lam_input_attachment(in)) { /* Detection leaves the directory of a zip there. */
        files->single = in;
        return 0;
    }
    lam_input_refuse_bombs(in, true);
    return lam_archive_of_input(&files->archive, in, err);
}

int lam_dicom_files_open(lam_dicom_files *files, lam_input *in, bool folder, lam_error *err)
{
    files->name = lam_input_name(in);
    if (find_files(files, in, folder, err) < 0)
        return -1;
    const size_t count = files->single ? 1 : lam_archive_count(&files->archive);
    if (!(files->images = lam_alloc(count, sizeof *files->images, err)))
        return -1;
    if (!(files->records = lam_alloc(count, sizeof *files->records, err)))
        return -1;
    files->count = count;
    if (files->single)
        return lam_dicom_read_image(in, files->images, err) < 0 ? -1 : 0;
    /* A zip serves one thread at a time. */
    return lam_pool_for(count, folder ? 1 : LAM_MAX(count, 1), read_headers, files, err);
}

void lam_dicom_files_free(lam_dicom_files *files)
{
    for (size_t i = 0; i < files->count; i++)
        free(files->images[i].frames);
    free(files->images);
    free(files->records);
    lam_spool_free(files->spool);
    lam_archive_free(&files->archive);
}

static bool is_same_shape(const lam_dicom_pixels *a, const lam_dicom_pixels *b)
{
    return a->columns == b->columns && a->rows == b->rows && a->frames == b->frames &&
           a->width == b->width && a->length == b->length;
}

/* Opens a file of the archive again, and reads up to its pixels. */
static lam_input *reopen(const lam_dicom_files *files, size_t index, lam_error *err)
{
    lam_input *in = NULL;
    lam_dicom_image again = {0};
    const int opened = open_file(&files->archive, index, &in, err);
    const int status = opened > 0 ? lam_dicom_read_image(in, &again, err) : opened;
    free(again.frames);
    if (status > 0 && is_same_shape(&again.pixels, &files->images[index].pixels))
        return in;
    if (opened > 0)
        lam_input_close(in);
    if (status >= 0)
        lam_fail(err, LAM_EDATA, "%s: a file changed while it was being read", files->name);
    return NULL;
}

static int spool_frames(lam_spool *spool, lam_input *in, const lam_dicom_pixels *pixels,
                        lam_error *err)
{
    lam_buffer bytes = {0};
    int status = 0;
    for (uint32_t i = 0; status == 0 && i < pixels->frames; i++)
        if ((status = lam_dicom_read_frame(in, pixels, i, &bytes, err)) == 0)
            status = lam_spool_add(spool, lam_buffer_bytes(&bytes), err);
    lam_buffer_free(&bytes);
    return status;
}

int lam_dicom_prepare(lam_dicom_files *files, const lam_dicom_frame *frame, lam_error *err)
{
    const size_t index = (size_t)(frame->image - files->images);
    const lam_dicom_pixels *pixels = &frame->image->pixels;
    if (files->records[index] || (!files->single && !files->archive.zip && pixels->frames == 1))
        return 0;
    if (!files->spool && !(files->spool = lam_spool_new(LAM_SPOOL_MEMORY, err)))
        return -1;
    files->records[index] = 1 + lam_spool_count(files->spool);
    lam_input *in = files->single ? files->single : reopen(files, index, err);
    const int result = in ? spool_frames(files->spool, in, pixels, err) : -1;
    if (!files->single)
        lam_input_close(in);
    return result;
}

static int load(const lam_dicom_files *files, size_t index, uint32_t frame, lam_buffer *buffer,
                lam_bytes *bytes, lam_error *err)
{
    if (files->records[index])
        return lam_spool_get(files->spool, files->records[index] - 1 + frame, buffer, bytes, err);
    lam_input *in = reopen(files, index, err);
    const int result =
        in ? lam_dicom_read_frame(in, &files->images[index].pixels, 0, buffer, err) : -1;
    lam_input_close(in);
    *bytes = lam_buffer_bytes(buffer);
    return result;
}

int lam_dicom_fetch(const lam_dicom_files *files, const lam_dicom_frame *frame,
                    lam_dicom_buffers *buffers, lam_error *err)
{
    const size_t index = (size_t)(frame->image - files->images);
    lam_bytes bytes;
    if (load(files, index, frame->index, &buffers->stored, &bytes, err) < 0)
        return -1;
    if (lam_dicom_decode(&frame->image->pixels, bytes, buffers, err) == 0)
        return 0;
    lam_error_prefix(err, "frame %u", frame->index + 1);
    return files->single ? lam_fail_in(err, "%s", files->name)
                         : lam_archive_fail_in(&files->archive, index, err);
}
