/* A layer as a PNG, in time linear in its runs and rows; no pixels are laid out.
 *
 * Each row becomes runs of bytes: as it is, or, where little has changed since the row before,
 * as its difference from that row (PNG's filter Up), which is then nearly all zeros. */
#include "format/image/png_layer.h"

#include <assert.h>

#include "base/checksum.h"
#include "base/simd.h"
#include "format/image/png_packed.h"

enum { FILTER_NONE = 0, FILTER_UP = 2 };
enum { COLOR_TYPE_GREY = 0, COLOR_TYPE_PALETTE = 3, COLOR_TYPE_RGBA = 6 };

/* The differences between this many values are prepared. */
enum { DIFFERENCE_VALUES = 12, NO_PATTERN = UINT16_MAX };

struct lam_png_writer {
    lam_pixel_map map;
    uint32_t pixel_size; /* In bytes; 0 for mono. */
    uint32_t per_metre[2];
    uint32_t patterns[LAM_MAX_PATTERNS];
    size_t pattern_count;
    uint16_t plain[LAM_MAX_MATERIALS + 1]; /* The pattern of each value; for mono, of each byte. */
    uint16_t difference[DIFFERENCE_VALUES][DIFFERENCE_VALUES];
    uint16_t zero, up; /* The patterns of the two filter bytes. */
    LAM_ARRAY(lam_byte_run) byte_runs;
    LAM_ARRAY(lam_run) mirrored[2];
    lam_packed_encoder *packed; /* Made for the first layer that needs it. */
};

static uint16_t pattern_for(lam_png_writer *self, uint32_t pattern)
{
    size_t index = 0;
    while (index < self->pattern_count && self->patterns[index] != pattern)
        index++;
    if (index == self->pattern_count) {
        assert(index < LAM_MAX_PATTERNS);
        self->patterns[self->pattern_count++] = pattern;
    }
    return (uint16_t)index;
}

static uint32_t four_times(uint32_t byte)
{
    return (byte & 0xff) * 0x01010101U;
}

static uint32_t bytewise_difference(uint32_t a, uint32_t b)
{
    uint32_t difference = 0;
    for (unsigned shift = 0; shift < 32; shift += 8)
        difference |= (((a >> shift) - (b >> shift)) & 0xff) << shift;
    return difference;
}

static void prepare_patterns(lam_png_writer *self)
{
    self->zero = pattern_for(self, four_times(FILTER_NONE));
    self->up = pattern_for(self, four_times(FILTER_UP));
    if (self->map.pixels == LAM_PIXELS_MONO) {
        for (uint32_t byte = 0; byte <= UINT8_MAX; byte++)
            self->plain[byte] = pattern_for(self, four_times(byte));
        return;
    }
    for (uint32_t value = 0; value < self->map.count; value++) {
        const uint32_t pixel = self->map.pixel[value];
        self->plain[value] = pattern_for(self, self->pixel_size == 4 ? pixel : four_times(pixel));
    }
    for (uint32_t a = 0; a < self->map.count && self->map.count <= DIFFERENCE_VALUES; a++)
        for (uint32_t b = 0; b < self->map.count; b++)
            self->difference[a][b] =
                pattern_for(self, bytewise_difference(self->patterns[self->plain[a]],
                                                      self->patterns[self->plain[b]]));
}

lam_png_writer *lam_png_writer_new(const lam_pixel_map *map, lam_vec pitch, lam_error *err)
{
    lam_png_writer *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->map = *map;
    self->pixel_size = map->pixels == LAM_PIXELS_RGBA ? 4 : map->pixels != LAM_PIXELS_MONO;
    for (int axis = 0; axis < 2; axis++)
        self->per_metre[axis] = (uint32_t)fmin(fmax(round(1000 / pitch.at[axis]), 1), INT32_MAX);
    prepare_patterns(self);
    return self;
}

/* Appends after `last`, or lengthens it, and returns the new last. */
static inline lam_byte_run *add_run(lam_byte_run *last, uint32_t pattern, uint32_t size)
{
    if (last->pattern == pattern && last->size + size <= LAM_LONGEST_BYTE_RUN)
        last->size += size;
    else
        *++last = (lam_byte_run){.size = size, .pattern = pattern};
    return last;
}

static lam_byte_run *add_plain_row(const lam_png_writer *self, lam_byte_run *last, lam_row row)
{
    const uint32_t pixel_size = self->pixel_size;
    last = add_run(last, self->zero, 1);
    uint32_t start = 0;
    for (const lam_run *run = row.begin; run < row.end; run++) {
        last = add_run(last, self->plain[run->value], (run->end - start) * pixel_size);
        start = run->end;
    }
    return last;
}

static lam_byte_run *add_mono_row(const lam_png_writer *self, lam_byte_run *last, lam_row row)
{
    last = add_run(last, self->zero, 1);
    uint32_t x = 0, byte = 0; /* The byte that x lies in, filled up to x. */
    for (const lam_run *run = row.begin; run < row.end; run++) {
        const uint32_t fill = self->map.pixel[run->value] ? 0xff : 0;
        byte = (byte & ~(0xffU >> x % 8)) | fill >> x % 8;
        const uint32_t whole = run->end / 8 - x / 8;
        if (whole > 0) {
            last = add_run(last, self->plain[byte], 1);
            byte = fill;
        }
        if (whole > 1)
            last = add_run(last, self->plain[fill], whole - 1);
        x = run->end;
    }
    return x % 8 ? add_run(last, self->plain[byte], 1) : last;
}

static lam_byte_run *add_difference_row(const lam_png_writer *self, lam_byte_run *last, lam_row row,
                                        lam_row before)
{
    last = add_run(last, self->up, 1);
    uint32_t start = 0;
    for (const lam_run *p = row.begin, *q = before.begin; p < row.end;) {
        const uint32_t end = LAM_MIN(p->end, q->end);
        last =
            add_run(last, self->difference[p->value][q->value], (end - start) * self->pixel_size);
        start = end;
        p += p->end == end;
        q += q->end == end;
    }
    return last;
}

/* How many runs differ between two rows, or SIZE_MAX if they do not pair up. */
static size_t changed_runs(lam_row row, lam_row before)
{
    const size_t count = lam_row_count(row);
    if (count != lam_row_count(before))
        return SIZE_MAX;
    size_t changed = 0;
    for (size_t i = 0; i < count; i++)
        changed += lam_get_le64(&row.begin[i]) != lam_get_le64(&before.begin[i]);
    return changed;
}

static lam_byte_run *add_row(const lam_png_writer *self, lam_byte_run *last, lam_row row,
                             lam_row before)
{
    const size_t count = lam_row_count(row);
    const size_t changed = count > 1 ? changed_runs(row, before) : SIZE_MAX;
    if (changed == 0) {
        const uint32_t width = row.end[-1].end;
        const uint32_t size = self->pixel_size ? width * self->pixel_size : (width + 7) / 8;
        last = add_run(last, self->up, 1);
        return add_run(last, self->zero, size);
    }
    if (self->pixel_size == 0)
        return add_mono_row(self, last, row);
    /* A moved edge costs two byte runs in a difference, and every edge one in a plain row. */
    if (changed < (count - 1) / 2 && self->map.count <= DIFFERENCE_VALUES)
        return add_difference_row(self, last, row, before);
    return add_plain_row(self, last, row);
}

static int mirror_row(lam_png_writer *self, uint32_t which, lam_row *row, lam_error *err)
{
    const size_t count = lam_row_count(*row);
    if (LAM_RESERVE(&self->mirrored[which], count, err) < 0)
        return -1;
    lam_run *runs = self->mirrored[which].at;
    const uint32_t width = row->end[-1].end;
    for (size_t i = 0; i < count; i++)
        runs[count - 1 - i] =
            (lam_run){width - (i ? row->begin[i - 1].end : 0), row->begin[i].value};
    *row = (lam_row){runs, runs + count};
    return 0;
}

LAM_VECTORIZED static int make_byte_runs(lam_png_writer *self, const lam_layer *layer,
                                         lam_byte_runs *data, lam_error *err)
{
    const size_t max_count = 2 * (layer->runs.count + layer->height) + 1;
    if (LAM_RESERVE(&self->byte_runs, max_count, err) < 0)
        return -1;
    lam_byte_run *last = self->byte_runs.at;
    *last = (lam_byte_run){.pattern = NO_PATTERN}; /* A sentinel, for add_run() to compare with. */
    lam_row before = {0};
    for (uint32_t i = 0; i < layer->height; i++) {
        lam_row row = lam_layer_row(layer, self->map.flip_y ? i : layer->height - 1 - i);
        if (self->map.flip_x && mirror_row(self, i % 2, &row, err) < 0)
            return -1;
        last = add_row(self, last, row, before);
        before = row;
    }
    *data = (lam_byte_runs){.patterns = self->patterns,
                            .pattern_count = self->pattern_count,
                            .runs = self->byte_runs.at + 1,
                            .count = (size_t)(last - self->byte_runs.at)};
    return 0;
}

/* Leaves four bytes for the length, which end_chunk() fills in. Returns where the data starts. */
static size_t begin_chunk(lam_buffer *out, const char *type)
{
    lam_buffer_append(out, "size", 4);
    lam_buffer_append(out, type, 4);
    return out->size;
}

static void end_chunk(lam_buffer *out, size_t start)
{
    if (out->failed)
        return;
    uint8_t crc[4];
    lam_put_be32(out->data + start - 8, (uint32_t)(out->size - start));
    lam_put_be32(crc, lam_crc32(0, out->data + start - 4, out->size - start + 4));
    lam_buffer_append(out, crc, sizeof crc);
}

static void put_chunk(lam_buffer *out, const char *type, const void *data, size_t size)
{
    const size_t start = begin_chunk(out, type);
    lam_buffer_append(out, data, size);
    end_chunk(out, start);
}

static uint8_t color_type(lam_pixels pixels)
{
    switch (pixels) {
    case LAM_PIXELS_RGBA:
        return COLOR_TYPE_RGBA;
    case LAM_PIXELS_PALETTE:
        return COLOR_TYPE_PALETTE;
    case LAM_PIXELS_GREY:
    case LAM_PIXELS_MONO:
        break;
    }
    return COLOR_TYPE_GREY;
}

static void put_leading_chunks(const lam_png_writer *self, const lam_layer *layer, lam_buffer *out)
{
    const lam_pixels pixels = self->map.pixels;
    uint8_t header[13] = {0}, physical[9] = {[8] = 1 /* Per metre. */};
    lam_put_be32(header, layer->width);
    lam_put_be32(header + 4, layer->height);
    header[8] = pixels == LAM_PIXELS_MONO ? 1 : 8; /* Bit depth. */
    header[9] = color_type(pixels);
    lam_put_be32(physical, self->per_metre[LAM_X]);
    lam_put_be32(physical + 4, self->per_metre[LAM_Y]);

    lam_buffer_puts(out, "\x89PNG\r\n\x1a\n");
    put_chunk(out, "IHDR", header, sizeof header);
    if (pixels == LAM_PIXELS_PALETTE) {
        _Static_assert(sizeof(lam_color) == 3, "colours are written as they lie");
        put_chunk(out, "PLTE", self->map.palette, self->map.count * sizeof(lam_color));
        put_chunk(out, "tRNS", "", 1);
    }
    put_chunk(out, "pHYs", physical, sizeof physical);
}

static int put_pixels(lam_png_writer *self, const lam_layer *layer, lam_buffer *out, lam_error *err)
{
    if (layer->packed.count > 0) {
        assert(self->pixel_size > 0);
        if (!self->packed)
            self->packed = lam_packed_encoder_new(&self->map, self->pixel_size, err);
        return self->packed ? lam_packed_encode(self->packed, layer, out, err) : -1;
    }
    lam_byte_runs data;
    if (make_byte_runs(self, layer, &data, err) < 0)
        return -1;
    return lam_deflate_runs(&data, out, err);
}

int lam_png_write_layer(lam_png_writer *writer, const lam_layer *layer, lam_buffer *out,
                        lam_error *err)
{
    put_leading_chunks(writer, layer, out);
    const size_t start = begin_chunk(out, "IDAT");
    if (put_pixels(writer, layer, out, err) < 0)
        return -1;
    if (out->size - start > INT32_MAX)
        return lam_fail(err, LAM_ELIMIT, "a layer's image is past the limit of 2 GB");
    end_chunk(out, start);
    put_chunk(out, "IEND", NULL, 0);
    return lam_buffer_status(out, err);
}

void lam_png_writer_free(lam_png_writer *writer)
{
    if (!writer)
        return;
    lam_packed_encoder_free(writer->packed);
    free(writer->byte_runs.at);
    free(writer->mirrored[0].at);
    free(writer->mirrored[1].at);
    free(writer);
}
