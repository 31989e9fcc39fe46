/* The tolerances document. formats/tolerances.md is the reference. */
#pragma once

#include "base/buffer.h"
#include "base/input.h"
#include "model/tolerances.h"

enum { LAM_TOLERANCES_VERSION = 1 };

/* Appends to an empty list, which is the caller's to free whatever the result. A document may have
 * no features. */
LAM_CHECKED int lam_tolerances_read(lam_input *in, lam_tolerances *tolerances, lam_error *err);

/* A whole document, laid out to be edited. */
void lam_tolerances_write(lam_buffer *out, const lam_found_features *features);
