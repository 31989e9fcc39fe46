/* Text as editors save it: with or without a byte-order mark, in 8, 16 or 32 bits. */
#pragma once

#include "base/input.h"

/* Makes `in` give UTF-8 without a byte-order mark. Returns 1 if the bytes showed what their
 * encoding is, 0 if they are 8-bit text that is passed on as it stands, or -1. */
LAM_CHECKED int lam_decode_text(lam_input *in, lam_error *err);

/* Decodes the start of a file in the same way, into a C string, to tell its format by.
 * Returns false, with an empty string, if the bytes are not text. */
bool lam_decode_sample(lam_bytes head, char *text, size_t size);
