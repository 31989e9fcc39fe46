#include "format/syntax/archive_read.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

#include "format/syntax/tar_layout.h"

/* libzip serves one thread at a time. Images are compressed already, so it has little to do. */
static pthread_mutex_t zip_lock = PTHREAD_MUTEX_INITIALIZER;

/* Adds what is in `inner`, which is "" or ends in a slash, to `files` and to `folders`. */
static int list_folder(lam_archive *archive, const char *inner, lam_names *folders, lam_error *err)
{
    char path[PATH_MAX], name[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", archive->name, inner);
    struct dirent **entries;
    const int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0)
        return folders ? lam_fail_system(err, errno, "%s: cannot open", archive->name) : 0;
    int status = 0;
    for (int i = 0; i < count; i++) {
        const char *entry = entries[i]->d_name;
        struct stat info;
        snprintf(path, sizeof path, "%s/%s%s", archive->name, inner, entry);
        const bool found = stat(path, &info) == 0, folder = found && S_ISDIR(info.st_mode);
        snprintf(name, sizeof name, "%s%s%s", inner, entry, folder ? "/" : "");
        lam_names *list = folder ? folders : &archive->files;
        /* A broken link is listed, so that opening it fails with its name. */
        const bool special = found && !folder && !S_ISREG(info.st_mode);
        if (status >= 0 && list && entry[0] != '.' && !special)
            status = lam_names_add(list, name, err);
        free(entries[i]);
    }
    free((void *)entries);
    return status < 0 ? -1 : 0;
}

int lam_archive_of_folder(lam_archive *archive, const char *path, lam_error *err)
{
    *archive = (lam_archive){.name = path};
    lam_names folders = {0};
    int status = list_folder(archive, "", &folders, err);
    for (size_t i = 0; status == 0 && i < folders.texts.count; i++)
        status = list_folder(archive, folders.texts.at[i], NULL, err);
    lam_names_free(&folders);
    return status;
}

int lam_archive_of_input(lam_archive *archive, lam_input *in, lam_error *err)
{
    *archive = (lam_archive){.name = lam_input_name(in)};
    lam_bytes head;
    if (lam_input_peek(in, LAM_TAR_BLOCK, &head, err) < 0)
        return -1;
    if (lam_is_tar(head))
        archive->tar = lam_tar_read(in, err);
    else
        archive->zip = lam_zip_of(in, err);
    return archive->zip || archive->tar ? 0 : -1;
}

void lam_archive_free(lam_archive *archive)
{
    lam_tar_free(archive->tar);
    lam_names_free(&archive->files);
}

size_t lam_archive_count(const lam_archive *archive)
{
    if (archive->tar)
        return lam_tar_count(archive->tar);
    return archive->zip ? lam_zip_count(archive->zip) : archive->files.texts.count;
}

const char *lam_archive_name(const lam_archive *archive, size_t index)
{
    if (archive->tar)
        return lam_tar_name(archive->tar, index);
    return archive->zip ? lam_zip_name(archive->zip, index) : archive->files.texts.at[index];
}

const char *lam_base_name(const char *name)
{
    const char *base = name + strlen(name);
    while (base > name && base[-1] != '/' && base[-1] != '\\')
        base--;
    return base;
}

int lam_archive_find(const lam_archive *archive, const char *base)
{
    int found = -1;
    size_t shortest = SIZE_MAX;
    for (size_t i = 0; i < lam_archive_count(archive); i++) {
        const char *name = lam_archive_name(archive, i);
        if (strcasecmp(lam_base_name(name), base) == 0 && strlen(name) < shortest) {
            found = (int)i;
            shortest = strlen(name);
        }
    }
    return found;
}

lam_input *lam_archive_open(const lam_archive *archive, size_t index, lam_error *err)
{
    if (archive->tar)
        return lam_tar_open(archive->tar, index, err);
    if (archive->zip)
        return lam_zip_open(archive->zip, index, err);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", archive->name, lam_archive_name(archive, index));
    return lam_input_open(path, err);
}

static int load(const lam_archive *archive, size_t index, lam_buffer *file, lam_error *err)
{
    lam_input *in = lam_archive_open(archive, index, err);
    lam_bytes view;
    int status = -1;
    file->size = 0;
    while (in && (status = lam_input_peek(in, 1, &view, err)) >= 0 && view.size > 0) {
        lam_buffer_append(file, view.data, view.size);
        lam_input_skip(in, view.size);
    }
    lam_input_close(in);
    return status < 0 ? -1 : lam_buffer_status(file, err);
}

int lam_archive_load(const lam_archive *archive, size_t index, lam_buffer *file, lam_error *err)
{
    if (archive->zip)
        pthread_mutex_lock(&zip_lock);
    const int status = load(archive, index, file, err);
    if (archive->zip)
        pthread_mutex_unlock(&zip_lock);
    return status;
}
