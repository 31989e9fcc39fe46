/* Inflates a zlib stream (RFC 1950) that is in memory, through ISA-L or else zlib. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"

typedef struct lam_decompressor lam_decompressor;

/* The stream is under 4 GB, and must outlive the decompressor. */
lam_decompressor *lam_decompressor_new(lam_bytes stream, lam_error *err);
void lam_decompressor_free(lam_decompressor *self); /* Accepts NULL. */

/* Writes the next `size` bytes. False if the stream is damaged, or has fewer. */
bool lam_decompressor_read(lam_decompressor *self, uint8_t *to, uint32_t size);

/* Whether the stream ends here, with the right checksum. */
bool lam_decompressor_finish(lam_decompressor *self);
