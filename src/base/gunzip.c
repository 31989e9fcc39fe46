#include "base/gunzip.h"

#include <limits.h>

#define ZLIB_CONST
#include <zlib.h>

#include "base/memory.h"

#define GZIP_MAGIC "\x1f\x8b\x08"

typedef struct {
    lam_input *packed;
    z_stream zlib;
    bool between_members; /* Several gzip files in a row are one. */
} gunzip;

static ssize_t read_unpacked(void *state, uint8_t *to, size_t size, lam_error *err)
{
    gunzip *self = state;
    const uInt room = (uInt)LAM_MIN(size, UINT_MAX);
    self->zlib.next_out = to;
    self->zlib.avail_out = room;
    while (self->zlib.avail_out == room) {
        lam_bytes view;
        if (lam_input_peek(self->packed, strlen(GZIP_MAGIC), &view, err) < 0)
            return -1;
        if (self->between_members) {
            if (view.size == 0 || view.data[0] == 0) /* Tape tools pad with zeros. */
                return 0;
            inflateReset(&self->zlib);
        }
        self->zlib.next_in = view.data;
        self->zlib.avail_in = (uInt)LAM_MIN(view.size, UINT_MAX);
        const int status = inflate(&self->zlib, Z_NO_FLUSH);
        lam_input_skip(self->packed, (size_t)(self->zlib.next_in - view.data));
        self->between_members = status == Z_STREAM_END;
        if (status == Z_BUF_ERROR)
            return lam_input_fail(self->packed, err, "the gzip data is cut short");
        if (status != Z_OK && status != Z_STREAM_END)
            return lam_input_fail(self->packed, err, "the gzip data is corrupt: %s",
                                  self->zlib.msg ? self->zlib.msg : zError(status));
    }
    return room - self->zlib.avail_out;
}

static void close_gunzip(void *state)
{
    gunzip *self = state;
    inflateEnd(&self->zlib);
    free(self);
}

int lam_gunzip_if_compressed(lam_input *in, lam_error *err)
{
    lam_bytes view;
    if (lam_input_peek(in, strlen(GZIP_MAGIC), &view, err) < 0)
        return -1;
    if (!lam_bytes_start_with(view, GZIP_MAGIC))
        return 0;
    gunzip *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return -1;
    if (inflateInit2(&self->zlib, 16 + MAX_WBITS) != Z_OK) {
        free(self);
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    }
    lam_input *packed = lam_input_stack(in, (lam_feed){read_unpacked, close_gunzip, self}, err);
    if (!packed)
        return -1;
    self->packed = packed;
    return 0;
}
