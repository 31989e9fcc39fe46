#include "format/syntax/decompress.h"

#include <assert.h>

#include "base/memory.h"
#include "config.h"

#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>

struct lam_decompressor {
    struct inflate_state state;
};

lam_decompressor *lam_decompressor_new(lam_bytes stream, lam_error *err)
{
    assert(stream.size <= UINT32_MAX);
    lam_decompressor *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    isal_inflate_init(&self->state);
    self->state.crc_flag = ISAL_ZLIB;
    memcpy(&self->state.next_in, &stream.data, sizeof stream.data); /* It is only read. */
    self->state.avail_in = (uint32_t)stream.size;
    return self;
}

void lam_decompressor_free(lam_decompressor *self)
{
    free(self);
}

bool lam_decompressor_read(lam_decompressor *self, uint8_t *to, uint32_t size)
{
    self->state.next_out = to;
    self->state.avail_out = size;
    return isal_inflate(&self->state) == ISAL_DECOMP_OK && self->state.avail_out == 0;
}

bool lam_decompressor_finish(lam_decompressor *self)
{
    uint8_t spare;
    self->state.next_out = &spare;
    self->state.avail_out = 1;
    return isal_inflate(&self->state) == ISAL_DECOMP_OK && self->state.avail_out == 1 &&
           self->state.block_state == ISAL_BLOCK_FINISH;
}

#else
#define ZLIB_CONST
#include <zlib.h>

struct lam_decompressor {
    z_stream zlib;
};

lam_decompressor *lam_decompressor_new(lam_bytes stream, lam_error *err)
{
    assert(stream.size <= UINT32_MAX);
    lam_decompressor *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->zlib = (z_stream){.next_in = stream.data, .avail_in = (uInt)stream.size};
    if (inflateInit(&self->zlib) == Z_OK)
        return self;
    free(self);
    lam_error_set(err, LAM_ENOMEM, "out of memory");
    return NULL;
}

void lam_decompressor_free(lam_decompressor *self)
{
    if (self)
        inflateEnd(&self->zlib);
    free(self);
}

bool lam_decompressor_read(lam_decompressor *self, uint8_t *to, uint32_t size)
{
    self->zlib.next_out = to;
    self->zlib.avail_out = size;
    const int status = inflate(&self->zlib, Z_NO_FLUSH);
    return (status == Z_OK || status == Z_STREAM_END) && self->zlib.avail_out == 0;
}

bool lam_decompressor_finish(lam_decompressor *self)
{
    uint8_t spare;
    self->zlib.next_out = &spare;
    self->zlib.avail_out = 1;
    return inflate(&self->zlib, Z_NO_FLUSH) == Z_STREAM_END && self->zlib.avail_out == 1;
}
#endif
