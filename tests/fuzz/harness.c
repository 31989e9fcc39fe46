#include "harness.h"

#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/pool.h"
#include "bundle.h"

/* Of the file or the folder. Every refusal must have it. */
#define NAME "the-input"

static char scratch[PATH_MAX];

void fuzz_abort(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vfprintf(stderr, format, args);
    va_end(args);
    fputc('\n', stderr);
    abort();
}

static void remove_scratch(void)
{
    rmdir(scratch);
}

void fuzz_start(void)
{
    const char *folder = getenv("TMPDIR");
    snprintf(scratch, sizeof scratch, "%s/lamvox-fuzz-XXXXXX", folder ? folder : "/tmp");
    fuzz_require(mkdtemp(scratch) && chdir(scratch) == 0 && atexit(remove_scratch) == 0);
    lam_threads_set(1);
}

/* A name from a bundle may be one that no file can have. That file is left out. */
static void put_file(const char *path, lam_bytes content)
{
    const int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    if (fd >= 0)
        fuzz_require(write(fd, content.data, content.size) == (ssize_t)content.size &&
                     close(fd) == 0);
}

/* Writes the files of a bundle, or removes them. */
static void lay_out(lam_bytes bundle, const char *folder, bool present)
{
    for (fuzz_file file; fuzz_next_file(&bundle, &file);) {
        char path[2 * sizeof file.name];
        snprintf(path, sizeof path, "%s/%s", folder, file.name);
        if (strchr(file.name, '/') || strcmp(file.name, NAME) == 0)
            continue;
        if (present)
            put_file(path, file.content);
        else
            unlink(path);
    }
}

/* Short reads make a reader refill its view in the middle of everything. */
static ssize_t trickle(void *state, uint8_t *to, size_t size, lam_error *err)
{
    (void)err;
    lam_bytes *rest = state;
    size = LAM_MIN(size, LAM_MIN(rest->size, 1 + rest->size * 7 % 251));
    lam_copy_items(to, rest->data, size, 1);
    *rest = (lam_bytes){rest->data + size, rest->size - size};
    return (ssize_t)size;
}

static lam_input *open_pipe(lam_bytes *bytes, lam_error *err)
{
    lam_input *in = lam_input_from_feed((lam_feed){trickle, NULL, bytes}, NAME, err);
    fuzz_require(in && lam_gunzip_if_compressed(in, err) == 0);
    return in;
}

static void note_warning(void *context, const char *message)
{
    fuzz_require(*message);
    ((fuzz_outcome *)context)->warned = true;
}

static fuzz_outcome read_input(const fuzz_target *target, lam_bytes bytes, unsigned way,
                               bool folder)
{
    fuzz_outcome outcome = {0};
    const lam_listener listener = {.warn = note_warning, .context = &outcome};
    lam_error err = {.listener = &listener};
    fuzz_reading reading = {
        .formats = target->formats, .folder = folder, .checking = way & FUZZ_CHECKING};
    const bool piped = way & FUZZ_PIPED;
    lam_bytes same = bytes;
    lam_input *in = piped || folder ? open_pipe(&bytes, &err) : lam_input_open(NAME, &err);
    fuzz_require(in);
    reading.in = in;
    reading.again = piped ? open_pipe(&same, &err) : NULL;
    outcome.accepted = target->read(&reading, &err) >= 0;
    lam_input_close(in);
    lam_input_close(reading.again);
    /* A fault in a file beside the input has that file's name. */
    const bool named = strstr(err.message, target->packing == FUZZ_BESIDE ? ": " : NAME) != NULL;
    if (!outcome.accepted && (err.code == LAM_OK || err.code == LAM_ENOMEM || !named))
        fuzz_abort("a poor refusal: %s", err.message);
    outcome.digest = reading.digest;
    outcome.err = err;
    outcome.err.listener = NULL;
    return outcome;
}

static fuzz_outcome read_file(const fuzz_target *target, lam_bytes bytes, unsigned way)
{
    if (way & FUZZ_PIPED)
        return read_input(target, bytes, way, false);
    put_file(NAME, bytes);
    const fuzz_outcome outcome = read_input(target, bytes, way, false);
    fuzz_require(unlink(NAME) == 0);
    return outcome;
}

static fuzz_outcome read_zipped(const fuzz_target *target, lam_bytes bundle, unsigned way)
{
    lam_buffer zip = {0};
    fuzz_zip(bundle, &zip);
    const fuzz_outcome outcome = read_file(target, lam_buffer_bytes(&zip), way);
    lam_buffer_free(&zip);
    return outcome;
}

static fuzz_outcome read_folder(const fuzz_target *target, lam_bytes bundle, unsigned way)
{
    fuzz_require(mkdir(NAME, 0700) == 0);
    lay_out(bundle, NAME, true);
    const fuzz_outcome outcome = read_input(target, (lam_bytes){bundle.data, 0}, way, true);
    lay_out(bundle, NAME, false);
    fuzz_require(rmdir(NAME) == 0);
    return outcome;
}

/* A deck may include any path. Without slashes, it can name nothing outside the scratch folder. */
static fuzz_outcome read_beside(const fuzz_target *target, lam_bytes bytes, unsigned way)
{
    lam_buffer copy = {0};
    lam_buffer_append(&copy, bytes.data, bytes.size);
    const bool includes = strcmp(target->name, "bulk") == 0;
    for (size_t i = 0; includes && i < copy.size; i++)
        if (copy.data[i] == '/' || copy.data[i] == '\\')
            copy.data[i] = '_';
    lam_bytes others = {(const uint8_t *)lam_buffer_text(&copy), copy.size};
    fuzz_file first = {.content = others};
    fuzz_next_file(&others, &first);
    lay_out(others, ".", true);
    const fuzz_outcome outcome = read_file(target, first.content, way);
    lay_out(others, ".", false);
    lam_buffer_free(&copy);
    return outcome;
}

fuzz_outcome fuzz_read(const fuzz_target *target, lam_bytes bytes, unsigned way)
{
    if (target->packing == FUZZ_BESIDE)
        return read_beside(target, bytes, way);
    if (target->packing == FUZZ_ALONE || !fuzz_is_bundle(bytes))
        return read_file(target, bytes, way);
    return target->packing == FUZZ_SHELVED && !(way & FUZZ_PIPED) ? read_folder(target, bytes, way)
                                                                  : read_zipped(target, bytes, way);
}
