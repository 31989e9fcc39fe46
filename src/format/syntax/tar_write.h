/* The records of a POSIX tar, appended to a buffer. All files bear one date, and no owner. */
#pragma once

#include "base/buffer.h"

/* The content is under 8 GB, and the name under 900 bytes. */
void lam_tar_put(lam_buffer *out, const char *name, lam_bytes content);
void lam_tar_end(lam_buffer *out);
