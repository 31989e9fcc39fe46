#include "format/syntax/zip.h"

#include <errno.h>
#include <unistd.h>
#include <zip.h>

#include "base/library.h"
#include "base/names.h"
#include "base/spool.h"
#include "base/words.h"

/* clang-format off */
#define CALLS(DO) \
    DO(zip_discard) DO(zip_error_code_zip) DO(zip_error_fini) DO(zip_error_init) \
    DO(zip_error_set) DO(zip_error_strerror) DO(zip_error_to_data) DO(zip_fclose) \
    DO(zip_file_strerror) DO(zip_fopen_index) DO(zip_fread) DO(zip_get_name) \
    DO(zip_get_num_entries) DO(zip_open_from_source) DO(zip_source_free) \
    DO(zip_source_function_create) DO(zip_source_seek_compute_offset) DO(zip_stat_index) \
    DO(zip_stat_init) DO(zip_strerror)
/* clang-format on */
LAM_LIBRARY(libzip, LIBZIP_FILE, CALLS);

enum { BLOCK = 64 << 10, LONGEST_NAME = 4096 };

struct lam_zip {
    lam_input *in;
    zip_t *archive;
    lam_names keys;              /* Names in lower case, with forward slashes. */
    LAM_ARRAY(int) entry_by_key; /* The first that has it. */
    uint64_t declared;           /* By the entries opened so far. */

    /* The bytes of the archive: in a plain file, or else in blocks in the spool. */
    int fd;
    lam_spool *spool;
    lam_buffer scratch;
    lam_bytes block;
    uint64_t block_start, size, position;
    zip_error_t error;
};

bool lam_is_zip(lam_bytes head)
{
    return lam_bytes_start_with(head, "PK\3\4") || lam_bytes_start_with(head, "PK\5\6");
}

static int spool_input(lam_zip *zip, lam_error *err)
{
    zip->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    for (lam_bytes view; zip->spool && lam_input_peek(zip->in, BLOCK, &view, err) == 0;) {
        view.size = LAM_MIN(view.size, BLOCK);
        if (view.size == 0)
            return 0;
        if (lam_spool_add(zip->spool, view, err) < 0)
            break;
        lam_input_skip(zip->in, view.size);
        zip->size += view.size;
    }
    return -1;
}

/* Some of the bytes at the position, which is before the end. */
static ssize_t read_some(lam_zip *zip, uint8_t *to, size_t size)
{
    if (!zip->spool)
        return pread(zip->fd, to, size, (off_t)zip->position);
    if (zip->position - zip->block_start >= zip->block.size) {
        lam_error ignored;
        zip->block.size = 0;
        zip->block_start = zip->position / BLOCK * BLOCK;
        if (lam_spool_get(zip->spool, zip->position / BLOCK, &zip->scratch, &zip->block, &ignored))
            return -1;
    }
    const size_t offset = zip->position - zip->block_start;
    size = LAM_MIN(size, zip->block.size - offset);
    memcpy(to, zip->block.data + offset, size);
    return (ssize_t)size;
}

static zip_int64_t read_archive(lam_zip *zip, uint8_t *to, size_t size)
{
    size_t done = 0;
    while (done < size && zip->position < zip->size) {
        const ssize_t got = read_some(zip, to + done, size - done);
        if (got <= 0) {
            libzip.zip_error_set(&zip->error, ZIP_ER_READ, got < 0 ? errno : EIO);
            return -1;
        }
        done += (size_t)got;
        zip->position += (size_t)got;
    }
    return (zip_int64_t)done;
}

/* The callback of a libzip source, through which it reads the file or the spool. */
static zip_int64_t source_callback(void *state, void *data, zip_uint64_t length,
                                   zip_source_cmd_t command)
{
    lam_zip *zip = state;
    switch (command) {
    case ZIP_SOURCE_SUPPORTS:
        return ZIP_SOURCE_SUPPORTS_SEEKABLE;
    case ZIP_SOURCE_STAT:
        libzip.zip_stat_init(data);
        ((zip_stat_t *)data)->size = zip->size;
        ((zip_stat_t *)data)->valid = ZIP_STAT_SIZE;
        return sizeof(zip_stat_t);
    case ZIP_SOURCE_READ:
        return read_archive(zip, data, length);
    case ZIP_SOURCE_SEEK: {
        const zip_int64_t target = libzip.zip_source_seek_compute_offset(zip->position, zip->size,
                                                                         data, length, &zip->error);
        zip->position = target < 0 ? zip->position : (uint64_t)target;
        return target < 0 ? -1 : 0;
    }
    case ZIP_SOURCE_TELL:
        return (zip_int64_t)zip->position;
    case ZIP_SOURCE_ERROR:
        return libzip.zip_error_to_data(&zip->error, data, length);
    default:
        return 0;
    }
}

static int open_archive(lam_zip *zip, lam_error *err)
{
    zip_error_t error;
    libzip.zip_error_init(&error);
    zip_source_t *source = libzip.zip_source_function_create(source_callback, zip, &error);
    zip->archive = source ? libzip.zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!zip->archive) {
        libzip.zip_source_free(source);
        lam_input_fail(zip->in, err, "the zip is cut short or damaged: %s",
                       libzip.zip_error_code_zip(&error) == ZIP_ER_NOZIP
                           ? "it has no directory"
                           : libzip.zip_error_strerror(&error));
    }
    libzip.zip_error_fini(&error);
    return zip->archive ? 0 : -1;
}

static void make_key(const char *name, char key[LONGEST_NAME])
{
    name += strspn(name, "/\\");
    size_t length = 0;
    for (; name[length] && length < LONGEST_NAME - 1; length++) {
        const int c = (unsigned char)name[length];
        const int lower = c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
        key[length] = (char)(c == '\\' ? '/' : lower);
    }
    key[length] = '\0';
}

static int index_entries(lam_zip *zip, lam_error *err)
{
    for (size_t i = 0; i < lam_zip_count(zip); i++) {
        char key[LONGEST_NAME];
        make_key(lam_zip_name(zip, i), key);
        const int number = key[0] ? lam_names_add(&zip->keys, key, err) : 0;
        const bool is_new = zip->keys.texts.count > zip->entry_by_key.count;
        if (number < 0 || (is_new && LAM_PUSH(&zip->entry_by_key, (int)i, err) < 0))
            return lam_fail_in(err, "%s", lam_input_name(zip->in));
    }
    return 0;
}

static int load_directory(lam_zip *zip, lam_error *err)
{
    if (zip->fd < 0 && spool_input(zip, err) < 0)
        return -1;
    if (open_archive(zip, err) < 0)
        return -1;
    return index_entries(zip, err);
}

static void free_zip(void *state)
{
    lam_zip *zip = state;
    if (zip->archive)
        libzip.zip_discard(zip->archive);
    libzip.zip_error_fini(&zip->error);
    lam_names_free(&zip->keys);
    free(zip->entry_by_key.at);
    lam_spool_free(zip->spool);
    lam_buffer_free(&zip->scratch);
    free(zip);
}

lam_zip *lam_zip_of(lam_input *in, lam_error *err)
{
    lam_zip *zip = lam_input_attachment(in);
    if (zip)
        return zip;
    if (lam_library_load(&libzip_library, err) < 0)
        return NULL;
    zip = lam_alloc(1, sizeof *zip, err);
    if (!zip)
        return NULL;
    *zip = (lam_zip){.in = in, .fd = lam_input_descriptor(in)};
    libzip.zip_error_init(&zip->error);
    zip->size = zip->fd < 0 ? 0 : (uint64_t)lam_input_remaining(in);
    if (load_directory(zip, err) < 0) {
        free_zip(zip);
        return NULL;
    }
    lam_input_attach(in, zip, free_zip);
    return zip;
}

size_t lam_zip_count(const lam_zip *zip)
{
    return (size_t)libzip.zip_get_num_entries(zip->archive, 0);
}

const char *lam_zip_name(const lam_zip *zip, size_t index)
{
    const char *name = libzip.zip_get_name(zip->archive, index, ZIP_FL_ENC_GUESS);
    return !name || lam_ends_with(name, "/") || strncmp(name, "__MACOSX/", 9) == 0 ? "" : name;
}

int lam_zip_find(const lam_zip *zip, const char *name)
{
    char key[LONGEST_NAME];
    make_key(name, key);
    const int number = lam_names_find(&zip->keys, key);
    return number < 0 ? -1 : zip->entry_by_key.at[number];
}

int lam_zip_find_ending(const lam_zip *zip, const char *ending, size_t start)
{
    for (size_t i = start; i < lam_zip_count(zip); i++)
        if (lam_ends_with(lam_zip_name(zip, i), ending))
            return (int)i;
    return -1;
}

typedef struct {
    zip_file_t *file;
    uint64_t left; /* Of the declared size. */
    lam_buffer name;
} entry;

static ssize_t read_entry(void *state, uint8_t *to, size_t size, lam_error *err)
{
    entry *self = state;
    const zip_int64_t got = libzip.zip_fread(self->file, to, size);
    if (got < 0 || (uint64_t)got > self->left || (got == 0 && self->left > 0))
        return lam_fail(err, LAM_EDATA, "%s: the zip is damaged: %s", lam_buffer_text(&self->name),
                        got < 0 ? libzip.zip_file_strerror(self->file)
                                : "the entry is not of the size that it declares");
    self->left -= (uint64_t)got;
    return got;
}

static void close_entry(void *state)
{
    entry *self = state;
    if (self->file)
        libzip.zip_fclose(self->file);
    lam_buffer_free(&self->name);
    free(self);
}

static int start_entry(lam_zip *zip, size_t index, entry *self, lam_error *err)
{
    lam_buffer_printf(&self->name, "%s: %s", lam_input_name(zip->in), lam_zip_name(zip, index));
    zip_stat_t status;
    if (libzip.zip_stat_index(zip->archive, index, 0, &status) == 0)
        self->file = libzip.zip_fopen_index(zip->archive, index, 0);
    if (!self->file)
        return lam_fail(err, LAM_EDATA, "%s: cannot be decompressed: %s",
                        lam_buffer_text(&self->name), libzip.zip_strerror(zip->archive));
    self->left = status.size;
    zip->declared += LAM_MIN(status.size, UINT64_MAX - zip->declared);
    return lam_input_check_growth(zip->in, zip->size, zip->declared, err);
}

lam_input *lam_zip_open(lam_zip *zip, size_t index, lam_error *err)
{
    entry *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    if (start_entry(zip, index, self, err) < 0) {
        close_entry(self);
        return NULL;
    }
    return lam_input_from_feed((lam_feed){.read = read_entry, .close = close_entry, .state = self},
                               lam_buffer_text(&self->name), err);
}
