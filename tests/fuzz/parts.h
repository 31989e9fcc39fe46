/* Reads whatever the table of formats knows, and holds it to the rules in src/model. */
#pragma once

#include "harness.h"

/* Detects a format, and reads the mesh, voxels, slices or program as the verbs do. */
int fuzz_read_part(fuzz_reading *reading, lam_error *err);

/* Adds to the digest. */
void fuzz_note(fuzz_reading *reading, const void *data, size_t size);
