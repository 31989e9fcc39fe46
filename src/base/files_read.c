#include "base/files_read.h"

#include <pthread.h>
#include <string.h>

#include "base/memory.h"

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool recording;
static LAM_ARRAY(lam_file_id) files; /* One entry for each time that a file was opened. */

void lam_files_read_start(void)
{
    pthread_mutex_lock(&lock);
    recording = true;
    pthread_mutex_unlock(&lock);
}

void lam_files_read_end(void)
{
    pthread_mutex_lock(&lock);
    recording = false;
    free(files.at);
    memset(&files, 0, sizeof files);
    pthread_mutex_unlock(&lock);
}

int lam_files_read_add(lam_file_id file, lam_error *err)
{
    pthread_mutex_lock(&lock);
    const int status = recording ? LAM_PUSH(&files, file, err) : 0;
    pthread_mutex_unlock(&lock);
    return status;
}

/* The latest entry of a file, or NULL. The lock is held. */
static lam_file_id *find(lam_file_id file)
{
    for (size_t i = files.count; i > 0; i--)
        if (lam_is_same_file_id(files.at[i - 1], file))
            return &files.at[i - 1];
    return NULL;
}

void lam_files_read_remove(lam_file_id file)
{
    pthread_mutex_lock(&lock);
    lam_file_id *entry = find(file);
    if (entry)
        *entry = files.at[--files.count];
    pthread_mutex_unlock(&lock);
}

bool lam_files_read_has(lam_file_id file)
{
    pthread_mutex_lock(&lock);
    const bool found = find(file) != NULL;
    pthread_mutex_unlock(&lock);
    return found;
}
