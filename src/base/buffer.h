/* Bytes that grow in memory. All zero is an empty buffer.
 *
 * Appending cannot fail on the spot: a buffer that ran out of memory ignores what follows, and
 * lam_buffer_status() tells. So a writer appends freely and checks once. */
#pragma once

#include "base/bytes.h"
#include "base/error.h"

typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} lam_buffer;

/* Room for `more` bytes at the end, or NULL. Add to `size` what you write there. */
LAM_CHECKED uint8_t *lam_buffer_room(lam_buffer *buffer, size_t more, lam_error *err);

void lam_buffer_append(lam_buffer *buffer, const void *data, size_t size);
void lam_buffer_puts(lam_buffer *buffer, const char *text);
void lam_buffer_printf(lam_buffer *buffer, const char *format, ...) LAM_PRINTF(2, 3);
void lam_buffer_vprintf(lam_buffer *buffer, const char *format, va_list args) LAM_PRINTF(2, 0);

/* The content as a C string, valid until the buffer changes. Empty after a failure. */
char *lam_buffer_text(lam_buffer *buffer);

LAM_CHECKED int lam_buffer_status(const lam_buffer *buffer, lam_error *err);
void lam_buffer_free(lam_buffer *buffer);

static inline lam_bytes lam_buffer_bytes(const lam_buffer *buffer)
{
    return (lam_bytes){buffer->data, buffer->size};
}
