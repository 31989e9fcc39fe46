/* The text at the start of an .lvox stream. formats/lvox.md is the reference. */
#pragma once

#include "base/input.h"
#include "model/header.h"

#define LAM_LVOX_MAGIC "lvox "

/* Consumes the header, and fills a blank `header`. */
LAM_CHECKED int lam_lvox_read_header(lam_input *in, lam_header *header, lam_error *err);

/* Fills an empty buffer. */
LAM_CHECKED int lam_lvox_write_header(const lam_header *header, lam_buffer *out, lam_error *err);
