#include "format/syntax/archive_read.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <strings.h>
#include <sys/stat.h>

#include "format/syntax/tar_layout.h"

/* libzip serves one thread at a time. Pictures are packed already, so it has little to do. */
static pthread_mutex_t zip_lock = PTHREAD_MUTEX_INITIALIZER;

/* Adds what is in `inner`, which is "" or ends in a slash, to `files` and to `folders`. */
static int list_folder(lam_archive *shelf, const char *inner, lam_names *folders, lam_error *err)
{
    char path[PATH_MAX], name[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", shelf->name, inner);
    struct dirent **entries;
    const int count = scandir(path, &entries, NULL, alphasort);
    if (count < 0)
        return folders ? lam_fail_system(err, errno, "%s: cannot open", shelf->name) : 0;
    int status = 0;
    for (int i = 0; i < count; i++) {
        const char *entry = entries[i]->d_name;
        struct stat facts;
        snprintf(path, sizeof path, "%s/%s%s", shelf->name, inner, entry);
        const bool found = stat(path, &facts) == 0, folder = found && S_ISDIR(facts.st_mode);
        snprintf(name, sizeof name, "%s%s%s", inner, entry, folder ? "/" : "");
        lam_names *list = folder ? folders : &shelf->files;
        if (status >= 0 && list && entry[0] != '.' && (!found || folder || S_ISREG(facts.st_mode)))
            status = lam_names_add(list, name, err);
        free(entries[i]);
    }
    free((void *)entries);
    return status < 0 ? -1 : 0;
}

int lam_archive_of_folder(lam_archive *shelf, const char *path, lam_error *err)
{
    *shelf = (lam_archive){.name = path};
    lam_names folders = {0};
    int status = list_folder(shelf, "", &folders, err);
    for (size_t i = 0; status == 0 && i < folders.texts.count; i++)
        status = list_folder(shelf, folders.texts.at[i], NULL, err);
    lam_names_free(&folders);
    return status;
}

int lam_archive_of_archive(lam_archive *shelf, lam_input *in, lam_error *err)
{
    *shelf = (lam_archive){.name = lam_input_name(in)};
    lam_bytes head;
    if (lam_input_peek(in, LAM_TAR_BLOCK, &head, err) < 0)
        return -1;
    if (lam_is_tar(head))
        shelf->tar = lam_tar_read(in, err);
    else
        shelf->zip = lam_zip_of(in, err);
    return shelf->zip || shelf->tar ? 0 : -1;
}

void lam_archive_free(lam_archive *shelf)
{
    lam_tar_free(shelf->tar);
    lam_names_free(&shelf->files);
}

size_t lam_archive_count(const lam_archive *shelf)
{
    if (shelf->tar)
        return lam_tar_count(shelf->tar);
    return shelf->zip ? lam_zip_count(shelf->zip) : shelf->files.texts.count;
}

const char *lam_archive_name(const lam_archive *shelf, size_t index)
{
    if (shelf->tar)
        return lam_tar_name(shelf->tar, index);
    return shelf->zip ? lam_zip_name(shelf->zip, index) : shelf->files.texts.at[index];
}

const char *lam_base_name(const char *name)
{
    const char *base = name + strlen(name);
    while (base > name && base[-1] != '/' && base[-1] != '\\')
        base--;
    return base;
}

int lam_archive_find(const lam_archive *shelf, const char *base)
{
    int found = -1;
    size_t shortest = SIZE_MAX;
    for (size_t i = 0; i < lam_archive_count(shelf); i++) {
        const char *name = lam_archive_name(shelf, i);
        if (strcasecmp(lam_base_name(name), base) == 0 && strlen(name) < shortest) {
            found = (int)i;
            shortest = strlen(name);
        }
    }
    return found;
}

lam_input *lam_archive_open(const lam_archive *shelf, size_t index, lam_error *err)
{
    if (shelf->tar)
        return lam_tar_open(shelf->tar, index, err);
    if (shelf->zip)
        return lam_zip_open(shelf->zip, index, err);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", shelf->name, lam_archive_name(shelf, index));
    return lam_input_open(path, err);
}

static int load(const lam_archive *shelf, size_t index, lam_buffer *file, lam_error *err)
{
    lam_input *in = lam_archive_open(shelf, index, err);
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

int lam_archive_decode(const lam_archive *shelf, size_t index, lam_easel *easel, lam_error *err)
{
    if (shelf->zip)
        pthread_mutex_lock(&zip_lock);
    const int status = load(shelf, index, &easel->file, err);
    if (shelf->zip)
        pthread_mutex_unlock(&zip_lock);
    if (status < 0)
        return -1;
    return lam_bitmap_decode(&easel->bitmap, lam_buffer_bytes(&easel->file), err) < 0
               ? lam_archive_blame(shelf, index, err)
               : 0;
}

void lam_easel_free(lam_easel *easel)
{
    lam_buffer_free(&easel->file);
    lam_bitmap_free(&easel->bitmap);
}
