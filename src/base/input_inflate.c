/* Decoders that an input can read through: gzip, and raw deflate. */
#include "base/input.h"

#include <limits.h>

#define ZLIB_CONST
#include <zlib.h>

#include "base/memory.h"

#define GZIP_MAGIC "\x1f\x8b\x08"

typedef struct {
    lam_input *compressed;
    z_stream zlib;
    bool raw;
    bool ended; /* A gzip member has, or the raw stream. */
} inflater;

static ssize_t read_inflated(void *state, uint8_t *to, size_t size, lam_error *err)
{
    inflater *self = state;
    const char *kind = self->raw ? "deflated" : "gzip";
    const uInt room = (uInt)LAM_MIN(size, UINT_MAX);
    self->zlib.next_out = to;
    self->zlib.avail_out = room;
    while (self->zlib.avail_out == room) {
        lam_bytes view;
        if (lam_input_peek(self->compressed, strlen(GZIP_MAGIC), &view, err) < 0)
            return -1;
        if (self->ended && self->raw) {
            if (view.size == 0)
                return 0;
            /* Padding is read through, so that the checksum of any gzip around it all is checked.
             */
            lam_input_skip(self->compressed, view.size);
            continue;
        }
        if (self->ended) { /* Several gzip members in a row are one file. */
            if (view.size == 0 || view.data[0] == 0) /* Tape tools pad with zeros. */
                return 0;
            inflateReset(&self->zlib);
        }
        self->zlib.next_in = view.data;
        self->zlib.avail_in = (uInt)LAM_MIN(view.size, UINT_MAX);
        const int status = inflate(&self->zlib, Z_NO_FLUSH);
        lam_input_skip(self->compressed, (size_t)(self->zlib.next_in - view.data));
        self->ended = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR)
            return lam_input_fail(self->compressed, err, "the %s data is cut short", kind);
        if (status != Z_OK && status != Z_STREAM_END)
            return lam_input_fail(self->compressed, err, "the %s data is corrupt: %s", kind,
                                  self->zlib.msg ? self->zlib.msg : zError(status));
    }
    return room - self->zlib.avail_out;
}

static void close_inflater(void *state)
{
    inflater *self = state;
    inflateEnd(&self->zlib);
    free(self);
}

static int stack_inflater(lam_input *in, bool raw, lam_error *err)
{
    inflater *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return -1;
    self->raw = raw;
    if (inflateInit2(&self->zlib, raw ? -MAX_WBITS : 16 + MAX_WBITS) != Z_OK) {
        free(self);
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    }
    const lam_feed feed = {.read = read_inflated, .close = close_inflater, .state = self};
    lam_input *compressed = lam_input_stack(in, feed, err);
    if (!compressed)
        return -1;
    self->compressed = compressed;
    return 0;
}

int lam_gunzip_if_compressed(lam_input *in, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(in, strlen(GZIP_MAGIC), &view, err) < 0)
        return -1;
    return lam_bytes_start_with(view, GZIP_MAGIC) ? stack_inflater(in, false, err) : 0;
}

int lam_input_inflate(lam_input *in, lam_error *err)
{
    return stack_inflater(in, true, err);
}
