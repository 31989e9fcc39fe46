/* Reads a zip, through libzip. Use it and its entries from one thread at a time. */
#pragma once

#include "base/input.h"

typedef struct lam_zip lam_zip;

bool lam_is_zip(lam_bytes head);

/* The zip that an input holds. The first call opens it, and consumes a pipe into a spool. It lives
 * as long as the input. */
lam_zip *lam_zip_of(lam_input *in, lam_error *err);

size_t lam_zip_count(const lam_zip *zip);

/* An entry's name in UTF-8; "" for a folder, and for the metadata that macOS adds. */
const char *lam_zip_name(const lam_zip *zip, size_t index);

/* The index of an entry, or -1. Letter case, the kind of slash and a first slash do not matter. */
int lam_zip_find(const lam_zip *zip, const char *name);

/* The index of the first entry from `start` on whose name ends so, in any case, or -1. */
int lam_zip_find_ending(const lam_zip *zip, const char *ending, size_t start);

/* Opens an entry, which never gives more bytes than it declares. Close it before the zip's input.
 * If that input refuses bombs, what all opened entries declare counts against it. */
lam_input *lam_zip_open(lam_zip *zip, size_t index, lam_error *err);
