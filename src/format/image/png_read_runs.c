/* Cuts stretches of bytes into rows of runs, and undoes the filter Up by adding two rows run by
 * run. No row of pixels is laid out, so the cost follows the number of runs. */
#include "base/simd.h"
#include "format/image/png_data.h"
#include "format/syntax/inflate_runs.h"

typedef struct {
    lam_stretch rest; /* Of the stretch being read. */
    const lam_stretch *next;
} cursor;

/* How many bytes the stretch at hand has left. There must be some to come. */
static inline uint32_t available(cursor *in)
{
    if (in->rest.size == 0)
        in->rest = *in->next++;
    return in->rest.size;
}

static inline void skip(cursor *in, uint32_t size)
{
    in->rest.size -= size;
    in->rest.pattern = lam_pattern_after(in->rest.pattern, size);
}

static inline uint32_t take_byte(cursor *in)
{
    available(in);
    const uint32_t byte = in->rest.pattern & 0xff;
    skip(in, 1);
    return byte;
}

/* Takes up to `most` equal words of 1 or 4 bytes. The run's end is how many. */
LAM_ALWAYS_INLINE lam_run take_words(cursor *in, uint32_t word_size, uint32_t most)
{
    const uint32_t count = LAM_MIN(available(in) / word_size, most), pattern = in->rest.pattern;
    if (count > 0 && (word_size == 4 || pattern == lam_pattern_of_byte(pattern))) {
        in->rest.size -= count * word_size;
        return (lam_run){.end = count, .value = word_size == 4 ? pattern : pattern & 0xff};
    }
    lam_run one = {.end = 1};
    for (uint32_t i = 0; i < word_size; i++)
        one.value |= take_byte(in) << 8 * i;
    return one;
}

static inline uint32_t bytewise_sum(uint32_t a, uint32_t b)
{
    const uint32_t tops = 0x80808080;
    return ((a & ~tops) + (b & ~tops)) ^ ((a ^ b) & tops);
}

/* Reads a row of differences from the runs `above`. */
LAM_ALWAYS_INLINE void read_difference_row(cursor *in, uint32_t word_size, uint32_t words,
                                           const lam_run *above, lam_row_writer *row)
{
    for (uint32_t x = 0; x < words;) {
        const lam_run run = take_words(in, word_size, words - x);
        for (x += run.end; above->end < x; above++)
            lam_row_extend(row, above->end, bytewise_sum(above->value, run.value));
        lam_row_extend(row, x, bytewise_sum(above->value, run.value));
        above += above->end == x;
    }
}

LAM_ALWAYS_INLINE void read_plain_row(cursor *in, uint32_t word_size, uint32_t words,
                                      lam_row_writer *row)
{
    for (uint32_t x = 0; x < words;) {
        const lam_run run = take_words(in, word_size, words - x);
        x += run.end;
        lam_row_extend(row, x, run.value);
    }
}

/* `room` holds two rows of runs. */
LAM_ALWAYS_INLINE int read_rows(cursor in, uint32_t word_size, lam_run *room,
                                const lam_image_info *image, const lam_image_sink *sink,
                                lam_error *err)
{
    const uint32_t words = lam_png_row_size(image) / word_size;
    lam_run *above = room, *here = room + words;
    *above = (lam_run){.end = words, .value = 0};
    for (uint32_t y = 0; y < image->type.height; y++) {
        lam_row_writer row = {.first = here, .next = here};
        const uint32_t filter = take_byte(&in);
        if (filter == LAM_PNG_NONE)
            read_plain_row(&in, word_size, words, &row);
        else if (filter == LAM_PNG_UP)
            read_difference_row(&in, word_size, words, above, &row);
        else
            return 0;
        if (sink->add_runs(sink->context, (lam_row){.begin = here, .end = row.next}, err) < 0)
            return -1;
        here = above;
        above = row.first;
    }
    return 1;
}

LAM_VECTORIZED static int read_stretches(const lam_stretch *stretches, const lam_image_info *image,
                                         const lam_image_sink *sink, lam_error *err)
{
    lam_run *room = lam_alloc_raw(2 * (size_t)image->type.width, sizeof *room, err);
    if (!room)
        return -1;
    const cursor in = {.next = stretches};
    const int status = image->samples == 4 ? read_rows(in, 4, room, image, sink, err)
                                           : read_rows(in, 1, room, image, sink, err);
    free(room);
    return status;
}

int lam_png_read_runs(lam_bytes stream, const lam_image_info *image, const lam_image_sink *sink,
                      lam_error *err)
{
    if (image->has_no_data || (image->samples != 1 && image->samples != 4))
        return 0;
    const uint64_t size = (uint64_t)(1 + lam_png_row_size(image)) * image->type.height;
    lam_stretches stretches = {0};
    int status = lam_inflate_runs(stream, size, &stretches, err);
    if (status > 0)
        status = read_stretches(stretches.at, image, sink, err);
    free(stretches.at);
    return status;
}
