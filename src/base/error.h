/* Errors, warnings and progress. The library neither prints nor exits: whoever finds an error
 * describes it in a lam_error and returns -1 or NULL, and callers pass that up. Warnings and
 * progress go to the listener that the same lam_error carries. */
#pragma once

#include <stdarg.h>
#include <stdint.h>

#define LAM_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Marks a function whose result tells of failure, so that dropping it is a warning.
 */
#define LAM_CHECKED __attribute__((warn_unused_result))

typedef enum {
    LAM_OK,
    LAM_EUSAGE,  /* The request makes no sense, whatever the input. */
    LAM_EDATA,   /* The input is damaged or of the wrong kind. */
    LAM_ELIMIT,  /* The job is past one of the stated limits. */
    LAM_ENOMEM,  /* Memory ran out. */
    LAM_ESYSTEM, /* The system refused. */
    LAM_EPIPE,   /* Nobody reads the output any more. */
} lam_code;

/* Either function may be NULL, and either may be called from any thread. */
typedef struct {
    void (*warn)(void *context, const char *message);
    void (*progress)(void *context, const char *what, uint64_t done, uint64_t total);
    void *context;
} lam_listener;

enum { LAM_MESSAGE_SIZE = 1024 };

typedef struct {
    lam_code code;
    char message[LAM_MESSAGE_SIZE];
    const lam_listener *listener; /* NULL drops warnings and progress. */
} lam_error;

void lam_error_set(lam_error *err, lam_code code, const char *format, ...) LAM_PRINTF(3, 4);
void lam_error_set_system(lam_error *err, int errnum, const char *format, ...) LAM_PRINTF(3, 4);
void lam_error_prefix(lam_error *err, const char *format, ...) LAM_PRINTF(2, 3);

/* The value of a failure. The macros below end in it so that static analysis sees the -1. */
static inline int lam_failure(void)
{
    return -1;
}

/* lam_fail(err, code, format, ...) describes an error and gives -1. */
#define lam_fail(...) (lam_error_set(__VA_ARGS__), lam_failure())

/* lam_fail_system(err, errno, format, ...) does so too, and appends the system's reason. */
#define lam_fail_system(...) (lam_error_set_system(__VA_ARGS__), lam_failure())

/* lam_fail_in(err, format, ...) puts a place and ": " before an error already described. */
#define lam_fail_in(...) (lam_error_prefix(__VA_ARGS__), lam_failure())

void lam_warn(const lam_error *err, const char *format, ...) LAM_PRINTF(2, 3);

/* Tells that `done` of `total` items are finished; `what` names them, as in "layers". */
void lam_progress(const lam_error *err, const char *what, uint64_t done, uint64_t total);
