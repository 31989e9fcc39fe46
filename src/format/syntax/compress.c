#include "format/syntax/compress.h"

#include <assert.h>

#include "config.h"

#define ZLIB_CONST
#include <zlib.h>
#ifdef HAVE_ISAL
#include <isa-l/igzip_lib.h>
#endif

#include "base/memory.h"

enum { CHUNK = 1 << 16, MEMORY_LEVEL = 8 };

/* zlib takes a negative window size to mean no header and no checksum. */
typedef enum { RAW = -MAX_WBITS, ZLIB = MAX_WBITS } framing;

struct lam_compressor {
    z_stream zlib;
};

static int start(z_stream *zlib, int level, framing frame, lam_error *err)
{
    if (deflateInit2(zlib, level, Z_DEFLATED, frame, MEMORY_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK)
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    return 0;
}

/* The output grows by `step` bytes at a time. */
static int feed(z_stream *zlib, lam_bytes data, int flush, size_t step, lam_buffer *out,
                lam_error *err)
{
    assert(data.size <= UINT32_MAX && step <= UINT32_MAX);
    zlib->next_in = data.data;
    zlib->avail_in = (uInt)data.size;
    do {
        zlib->next_out = lam_buffer_room(out, step, err);
        if (!zlib->next_out)
            return -1;
        zlib->avail_out = (uInt)step;
        deflate(zlib, flush);
        out->size += step - zlib->avail_out;
    } while (zlib->avail_out == 0);
    return 0;
}

int lam_compress_zlib(lam_bytes data, lam_buffer *out, lam_error *err)
{
    z_stream zlib = {0};
    if (start(&zlib, Z_BEST_SPEED, ZLIB, err) < 0)
        return -1;
    const int status = feed(&zlib, data, Z_FINISH, CHUNK, out, err);
    deflateEnd(&zlib);
    return status;
}

#ifdef HAVE_ISAL
static int compress_segment(lam_bytes data, size_t bound, lam_buffer *out, lam_error *err)
{
    struct isal_zstream stream;
    isal_deflate_stateless_init(&stream);
    stream.next_out = lam_buffer_room(out, bound, err);
    if (!stream.next_out)
        return -1;
    stream.avail_out = (uint32_t)bound;
    stream.level = 1;
    stream.level_buf_size = ISAL_DEF_LVL1_DEFAULT;
    stream.level_buf = calloc(1, stream.level_buf_size);
    stream.flush = FULL_FLUSH;
    memcpy(&stream.next_in, &data.data, sizeof stream.next_in); /* It is only read. */
    stream.avail_in = (uint32_t)data.size;
    const bool done = stream.level_buf && isal_deflate_stateless(&stream) == COMP_OK;
    free(stream.level_buf);
    if (!done)
        return lam_fail(err, LAM_ENOMEM, "out of memory");
    out->size += bound - stream.avail_out;
    return 0;
}
#else
static int compress_segment(lam_bytes data, size_t bound, lam_buffer *out, lam_error *err)
{
    z_stream zlib = {0};
    if (start(&zlib, Z_BEST_SPEED, RAW, err) < 0)
        return -1;
    const int status = feed(&zlib, data, Z_SYNC_FLUSH, bound, out, err);
    deflateEnd(&zlib);
    return status;
}
#endif

int lam_compress_segment(lam_bytes data, lam_buffer *out, lam_error *err)
{
    assert(data.size <= LAM_MAX_SEGMENT);
    if (data.size == 0)
        return 0;
    const size_t bound = data.size + data.size / 8 + 1024; /* Incompressible data grows. */
    return compress_segment(data, bound, out, err);
}

lam_compressor *lam_compressor_new(int level, lam_error *err)
{
    lam_compressor *compressor = lam_alloc(1, sizeof *compressor, err);
    if (compressor && start(&compressor->zlib, level, RAW, err) == 0)
        return compressor;
    free(compressor);
    return NULL;
}

int lam_compressor_add(lam_compressor *compressor, lam_bytes data, bool last, lam_buffer *out,
                       lam_error *err)
{
    return feed(&compressor->zlib, data, last ? Z_SYNC_FLUSH : Z_NO_FLUSH, CHUNK, out, err);
}

void lam_compressor_free(lam_compressor *compressor)
{
    if (compressor)
        deflateEnd(&compressor->zlib);
    free(compressor);
}
