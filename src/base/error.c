#include "base/error.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

static void append(lam_error *err, const char *text)
{
    const size_t used = strlen(err->message);
    const size_t length = strnlen(text, sizeof err->message - 1 - used);
    memcpy(err->message + used, text, length);
    err->message[used + length] = '\0';
}

void lam_error_set(lam_error *err, lam_code code, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    err->code = code;
}

void lam_error_set_system(lam_error *err, int errnum, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    append(err, ": ");
    append(err, strerror(errnum));
    err->code = errnum == EPIPE ? LAM_EPIPE : LAM_ESYSTEM;
}

void lam_error_prefix(lam_error *err, const char *format, ...)
{
    char cause[sizeof err->message];
    memcpy(cause, err->message, sizeof cause);
    va_list args;
    va_start(args, format);
    vsnprintf(err->message, sizeof err->message, format, args);
    va_end(args);
    append(err, ": ");
    append(err, cause);
}

void lam_warn(const lam_error *err, const char *format, ...)
{
    if (!err->listener || !err->listener->warn)
        return;
    char message[LAM_MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(message, sizeof message, format, args);
    va_end(args);
    err->listener->warn(err->listener->context, message);
}

void lam_progress(const lam_error *err, const char *what, uint64_t done, uint64_t total)
{
    if (err->listener && err->listener->progress)
        err->listener->progress(err->listener->context, what, done, total);
}
