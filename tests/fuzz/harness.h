/* Gives bytes to one of our readers, and aborts if it breaks a promise. See tests/README.md. */
#pragma once

#include "base/buffer.h"
#include "base/input.h"

/* What a bundle of files becomes before a reader gets it. See bundle.h. */
typedef enum {
    FUZZ_ALONE,   /* The bytes are never taken for a bundle. */
    FUZZ_ZIPPED,  /* A zip. */
    FUZZ_SHELVED, /* A folder, or a zip if it is piped. */
    FUZZ_BESIDE,  /* Its first file, with the others beside it. */
} fuzz_packing;

typedef struct {
    lam_input *in;
    lam_input *again;    /* The same pipe, not yet looked into; or NULL. */
    const char *formats; /* Of the target. */
    bool folder;         /* `in` has only a name, which is that of a folder. */
    bool checking;
    uint32_t digest; /* Of all that has been read. */
    size_t work;
} fuzz_reading;

typedef struct {
    const char *name;
    int (*read)(fuzz_reading *reading, lam_error *err);
    const char *formats; /* Those that it goes on with after detection, as "a|b". NULL is all. */
    fuzz_packing packing;
} fuzz_target;

/* Each in turn, and NULL after the last. */
const fuzz_target *fuzz_target_at(size_t index);

/* Exits if there is none of this name. */
const fuzz_target *fuzz_target_named(const char *name);

typedef struct {
    bool accepted, warned;
    uint32_t digest;
    lam_error err;
} fuzz_outcome;

/* Moves into a new folder in TMPDIR, which is removed at exit. */
void fuzz_start(void);

/* A way to read is any sum of these. With neither, a file is read as most verbs read it. */
enum {
    FUZZ_PIPED = 1,
    FUZZ_CHECKING = 2, /* As `lamvox check` does, which goes on past faults in slices and stacks. */
    FUZZ_WAYS = 4
};

fuzz_outcome fuzz_read(const fuzz_target *target, lam_bytes bytes, unsigned way);

_Noreturn void fuzz_abort(const char *format, ...) LAM_PRINTF(1, 2);
#define fuzz_require(condition) ((condition) ? (void)0 : fuzz_abort("not true: %s", #condition))
