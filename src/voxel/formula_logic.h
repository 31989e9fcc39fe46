/* Comparisons and logic, rewritten so that muparser reads them as people do. */
#pragma once

#include "base/buffer.h"

/* Appends to `out` the equivalent of `text`, an expression that muparser has accepted. */
LAM_CHECKED int lam_formula_rewrite_logic(const char *text, lam_buffer *out, lam_error *err);
