/* Runs a target without libFuzzer, for the tests and for a debugger.
 *
 *   replay list                 the names of the targets
 *   replay read TARGET FILE     a line for each way to read it, with its checksums repaired
 *   replay cuts TARGET FILE     a line for each length, from none to all of it
 *   replay changes TARGET FILE  a line for each of a few changes to each byte
 *
 * A line is "read DIGEST", "warned DIGEST" or "refused MESSAGE". */
#include <stdio.h>

#include "base/memory.h"
#include "base/words.h"
#include "bundle.h"
#include "harness.h"

/* Not by lam_input_open(), which would unpack gzip. */
static lam_buffer load(const char *path)
{
    FILE *file = fopen(path, "rb");
    if (!file)
        fuzz_abort("%s: cannot open", path);
    lam_buffer bytes = {0};
    char block[4096];
    for (size_t got; (got = fread(block, 1, sizeof block, file)) > 0;)
        lam_buffer_append(&bytes, block, got);
    fclose(file);
    fuzz_require(bytes.size > 0);
    return bytes;
}

static void print(fuzz_outcome outcome)
{
    for (char *at = outcome.err.message; (at = strpbrk(at, "\r\n"));)
        *at = ' ';
    if (outcome.accepted)
        printf("%s %08x\n", outcome.warned ? "warned" : "read", outcome.digest);
    else
        printf("refused %s\n", outcome.err.message);
}

static void read_every_way(const fuzz_target *target, lam_buffer *file)
{
    fuzz_repair(file->data, file->size);
    for (unsigned way = 0; way < FUZZ_WAYS; way++)
        print(fuzz_read(target, lam_buffer_bytes(file), way));
}

/* A file and a pipe must come to the same. */
static void cut(const fuzz_target *target, const lam_buffer *file)
{
    for (size_t size = 0; size <= file->size; size++) {
        const fuzz_outcome plain = fuzz_read(target, (lam_bytes){file->data, size}, 0);
        const fuzz_outcome piped = fuzz_read(target, (lam_bytes){file->data, size}, FUZZ_PIPED);
        if (plain.accepted != piped.accepted || (plain.accepted && plain.digest != piped.digest))
            fuzz_abort("a file and a pipe of %zu bytes differ: '%s' and '%s'", size,
                       plain.err.message, piped.err.message);
        print(plain);
    }
}

static void change(const fuzz_target *target, lam_buffer *file)
{
    static const uint8_t flips[] = {0x01, 0x20, 0xff};
    for (size_t at = 0; at < file->size; at++) {
        for (size_t i = 0; i < LAM_COUNT(flips); i++) {
            file->data[at] ^= flips[i];
            print(fuzz_read(target, lam_buffer_bytes(file), FUZZ_PIPED));
            file->data[at] ^= flips[i];
        }
    }
}

int main(int argc, char **argv)
{
    if (argc == 2 && strcmp(argv[1], "list") == 0) {
        for (size_t i = 0; fuzz_target_at(i); i++)
            puts(fuzz_target_at(i)->name);
        return 0;
    }
    const int mode = argc == 4 ? lam_choice_find("read|cuts|changes", argv[1]) : -1;
    if (mode < 0) {
        fputs("Usage: replay list, or replay read|cuts|changes TARGET FILE\n", stderr);
        return 2;
    }
    const fuzz_target *target = fuzz_target_named(argv[2]);
    lam_buffer file = load(argv[3]);
    fuzz_start();
    if (mode == 0)
        read_every_way(target, &file);
    else if (mode == 1)
        cut(target, &file);
    else
        change(target, &file);
    lam_buffer_free(&file);
    return 0;
}
