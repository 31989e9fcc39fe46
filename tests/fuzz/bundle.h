/* Takes changed bytes past the containers and checksums that would stop nearly all of them.
 *
 * A bundle is several files in one. Each starts with a line "==> NAME", and a line feed parts it
 * from the one before. */
#pragma once

#include "base/buffer.h"

bool fuzz_is_bundle(lam_bytes bytes);

typedef struct {
    char name[100];
    lam_bytes content;
} fuzz_file;

/* Takes the first file off a bundle. False if none is left. */
bool fuzz_next_file(lam_bytes *bundle, fuzz_file *file);

/* Puts the files into an empty buffer as a zip, stored. */
void fuzz_zip(lam_bytes bundle, lam_buffer *zip);

/* Makes the checksums right: those of an .lvox stream, and of every PNG among the bytes. */
void fuzz_repair(uint8_t *data, size_t size);
