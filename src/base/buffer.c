#include "base/buffer.h"

#include <stdio.h>

#include "base/memory.h"

uint8_t *lam_buffer_room(lam_buffer *buffer, size_t more, lam_error *err)
{
    if (lam_buffer_status(buffer, err) < 0)
        return NULL;
    if (!buffer->data || more > buffer->capacity - buffer->size) {
        const size_t wanted = more > SIZE_MAX - buffer->size ? SIZE_MAX : buffer->size + more;
        buffer->failed = lam_grow(&buffer->data, &buffer->capacity, wanted, 1, err) < 0;
    }
    return buffer->failed ? NULL : buffer->data + buffer->size;
}

/* For callers that leave the report to lam_buffer_status(). */
static uint8_t *quiet_room(lam_buffer *buffer, size_t more)
{
    lam_error ignored;
    return lam_buffer_room(buffer, more, &ignored);
}

void lam_buffer_append(lam_buffer *buffer, const void *data, size_t size)
{
    uint8_t *room = size ? quiet_room(buffer, size) : NULL;
    if (room) {
        memcpy(room, data, size);
        buffer->size += size;
    }
}

void lam_buffer_puts(lam_buffer *buffer, const char *text)
{
    lam_buffer_append(buffer, text, strlen(text));
}

void lam_buffer_vprintf(lam_buffer *buffer, const char *format, va_list args)
{
    size_t wanted = 256;
    for (char *room; (room = (char *)quiet_room(buffer, wanted));) {
        va_list copy;
        va_copy(copy, args);
        const int length = vsnprintf(room, wanted, format, copy);
        va_end(copy);
        if (length < 0) {
            buffer->failed = true;
        } else if ((size_t)length < wanted) {
            buffer->size += (size_t)length;
            return;
        }
        wanted = (size_t)length + 1;
    }
}

void lam_buffer_printf(lam_buffer *buffer, const char *format, ...)
{
    va_list args;
    va_start(args, format);
    lam_buffer_vprintf(buffer, format, args);
    va_end(args);
}

char *lam_buffer_text(lam_buffer *buffer)
{
    static char empty[1];
    uint8_t *end = quiet_room(buffer, 1);
    if (!end)
        return empty;
    *end = '\0';
    return (char *)buffer->data;
}

int lam_buffer_status(const lam_buffer *buffer, lam_error *err)
{
    return buffer->failed ? lam_fail(err, LAM_ENOMEM, "out of memory") : 0;
}

void lam_buffer_free(lam_buffer *buffer)
{
    free(buffer->data);
    *buffer = (lam_buffer){0};
}
