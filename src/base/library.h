/* Libraries that few runs need are loaded when they are first used: loading them all takes longer
 * than a small job does. Where configure could not learn their files, they are linked as usual.
 *
 * The one file that uses a library lists its functions, and calls them through a table:
 *
 *     #define CALLS(DO) DO(zip_open) DO(zip_close)
 *     LAM_LIBRARY(libzip, LIBZIP_FILE, CALLS);
 *
 *     if (lam_library_load(&libzip_library, err) == 0)
 *         libzip.zip_open(...); */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

#include "base/error.h"
#include "config.h"

typedef struct {
    const char *file;
    const char *names; /* Each ends with a NUL, and the last with two. */
    void *table;       /* A pointer for each. */
    atomic_bool loaded;
} lam_library;

/* NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names that are being declared. */
#define LAM_CALL_POINTER(name) __typeof__(name) *name;
#define LAM_CALL_NAME(name) #name "\0"
#define LAM_CALL_ADDRESS(name) name,

#ifdef LOAD_ON_DEMAND
#define LAM_LIBRARY(table, file, CALLS)                                                            \
    static struct {                                                                                \
        CALLS(LAM_CALL_POINTER)                                                                    \
    } table;                                                                                       \
    static lam_library table##_library = {file, CALLS(LAM_CALL_NAME), &table, false}
#else
#define LAM_LIBRARY(table, file, CALLS)                                                            \
    static const struct {                                                                          \
        CALLS(LAM_CALL_POINTER)                                                                    \
    } table = {CALLS(LAM_CALL_ADDRESS)};                                                           \
    static lam_library table##_library = {.loaded = true}
#endif
/* NOLINTEND(bugprone-macro-parentheses) */

/* Fills the table, once. Any thread may call it. */
LAM_CHECKED int lam_library_load(lam_library *library, lam_error *err);
