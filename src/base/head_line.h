/* Lines of text at the start of a file that goes on as binary. */
#pragma once

#include "base/buffer.h"
#include "base/input.h"

/* Whether the bytes start with `magic`, in any case, and perhaps after the mark of UTF-8. */
bool lam_head_starts_with(lam_bytes head, const char *magic);

/* Consumes a line with its end (LF, CR LF or CR), and returns it, trimmed, in `line`. A file that
 * ends before that is refused. */
LAM_CHECKED char *lam_head_line(lam_input *in, lam_buffer *line, lam_error *err);
