/* The text at the start of an .lvox stream. formats/lvox.md is the reference. */
#pragma once

#include "base/input.h"
#include "model/header.h"

#define LAM_LVOX_MAGIC "lvox "

/* Consumes the header, and fills a blank `header`. Layers may have `packed` voxels from version 2
 * on, which is written only for them. */
LAM_CHECKED int lam_lvox_read_header(lam_input *in, lam_header *header, bool *packed,
                                     lam_error *err);

/* Fills an empty buffer. */
LAM_CHECKED int lam_lvox_write_header(const lam_header *header, bool packed, lam_buffer *out,
                                      lam_error *err);
