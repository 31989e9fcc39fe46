/* The manifest of a stack of images. formats/manifest.md is the reference. */
#pragma once

#include "base/input.h"
#include "format/stack/layout.h"

#define LAM_MANIFEST_NAME "manifest.xml"

/* `covered` is the range of images that it speaks of. */
void lam_manifest_write(lam_buffer *out, const lam_header *header, const lam_stack_layout *layout,
                        lam_span covered);

/* Reads only what the files are called, and the fingerprint. */
LAM_CHECKED int lam_manifest_read_files(lam_input *in, lam_stack_files *files, lam_error *err);
