/* Reading NRRD. The samples go to a spool first, since their range decides how they are stored as
 * grey values, and the file may run from the top down. */
#include "format/voxel/nrrd.h"

#include "base/encoding.h"
#include "base/lines.h"
#include "base/spool.h"

#define MAGIC "NRRD000"

typedef struct {
    lam_voxels base;
    lam_nrrd_layout layout;
    lam_spool *spool; /* A record for each layer. Text is kept as doubles. */
    double low, high;
    bool integers;    /* All samples are whole numbers. */
    bool has_no_data; /* Samples that are not finite. */
    double step;      /* The sample s is stored as (s - low) / step. */
    lam_grey stated;  /* What the file says that a sample stands for. */
    lam_grey_side sides[2];
} reader;

typedef struct {
    lam_buffer bytes;
    LAM_ARRAY(uint16_t) dense;
} workspace;

static bool detect(const lam_head *head)
{
    return lam_head_starts_with(head->bytes, MAGIC) ||
           strncmp(head->text, MAGIC, strlen(MAGIC)) == 0;
}

static inline double sample_at(const lam_nrrd_layout *layout, const uint8_t *data, size_t index)
{
    const unsigned spare = 64 - 8 * (unsigned)layout->width;
    uint64_t bits = 0;
    for (size_t i = 0; i < layout->width; i++)
        bits = bits << 8 |
               data[index * layout->width + (layout->big_endian ? i : layout->width - 1 - i)];
    if (layout->kind != LAM_NRRD_REAL)
        return layout->kind == LAM_NRRD_SIGNED ? (double)((int64_t)(bits << spare) >> spare)
                                               : (double)bits;
    float single;
    double value;
    memcpy(&single, &bits, sizeof single);
    memcpy(&value, &bits, sizeof value);
    return spare ? (double)single : value;
}

static int spool_layer(reader *self, lam_bytes layer, lam_error *err)
{
    for (size_t i = 0; i < layer.size / self->layout.width; i++) {
        const double value = sample_at(&self->layout, layer.data, i);
        self->has_no_data |= !isfinite(value);
        if (!isfinite(value))
            continue;
        self->low = LAM_MIN(self->low, value);
        self->high = LAM_MAX(self->high, value);
        self->integers &= self->layout.kind != LAM_NRRD_REAL || value == floor(value);
    }
    return lam_spool_add(self->spool, layer, err);
}

static int read_binary(reader *self, lam_input *in, size_t count, lam_error *err)
{
    lam_bytes layer = {NULL, count * self->layout.width};
    if (self->layout.encoding == LAM_NRRD_GZIP) {
        if (lam_input_peek(in, 2, &layer, err) < 0)
            return -1;
        if (!lam_bytes_start_with(layer, "\x1f\x8b"))
            return lam_input_fail(in, err, "its samples are not in gzip, as its header says");
        if (lam_gunzip_if_compressed(in, err) < 0)
            return -1;
    }
    for (uint32_t z = 0; z < self->base.header.layers.end; z++) {
        layer.size = count * self->layout.width;
        layer.data = lam_input_take(in, layer.size, "its samples", err);
        if (!layer.data || spool_layer(self, layer, err) < 0)
            return -1;
    }
    if (lam_input_peek(in, 3, &layer, err) < 0)
        return -1;
    return layer.size > 2 ? lam_input_fail(in, err, "it has more samples than its sizes") : 0;
}

static int read_text_line(reader *self, const lam_lines *lines, const char *text, lam_buffer *layer,
                          size_t count, lam_error *err)
{
    for (double value; *(text = lam_skip_blanks(text)); text += *text == ',') {
        if (!lam_scan_number(&text, &value))
            return lam_input_fail(lines->in, err, "expected a sample, not '%.20s'", text);
        lam_buffer_append(layer, &value, sizeof value);
        if (layer->size < count * sizeof value)
            continue;
        if (spool_layer(self, lam_buffer_bytes(layer), err) < 0)
            return -1;
        layer->size = 0;
    }
    return lam_buffer_status(layer, err);
}

static int read_text(reader *self, lam_input *in, size_t count, lam_error *err)
{
    self->layout.kind = LAM_NRRD_REAL;
    self->layout.width = sizeof(double);
    self->layout.big_endian = false;
    lam_lines lines;
    lam_buffer layer = {0};
    char *line;
    int result = lam_lines_open(&lines, in, err);
    while (result == 0 && (result = lam_lines_next(&lines, &line, err)) > 0)
        result = read_text_line(self, &lines, line, &layer, count, err);
    const size_t found = lam_spool_count(self->spool) * count + layer.size / sizeof(double),
                 wanted = count * self->base.header.layers.end;
    if (result == 0 && found != wanted)
        result =
            lam_input_fail(in, err, "it has %zu samples, and its sizes need %zu", found, wanted);
    lam_buffer_free(&layer);
    lam_lines_free(&lines);
    return result;
}

/* Whole numbers are kept exactly if they span no more than a grey value does. */
static int choose_scale(reader *self, const lam_input *in, lam_error *err)
{
    lam_header *header = &self->base.header;
    self->stated = header->grey;
    if (self->has_no_data && !lam_is_set(header->grey.level))
        self->low = fmin(self->low, 0);
    const bool exact = self->integers && self->high - self->low <= UINT16_MAX;
    self->step =
        exact || self->high <= self->low ? 1 : self->high / UINT16_MAX - self->low / UINT16_MAX;
    if (header->type == LAM_VOXEL_MATERIAL &&
        !(exact && self->low >= 0 && self->high <= header->materials.count))
        return lam_input_fail(in, err, "it has samples that are not the numbers of its materials");
    if ((exact && self->low >= 0 && self->high <= UINT16_MAX) || self->high < self->low)
        self->low = 0;
    header->grey.offset += header->grey.scale * self->low;
    header->grey.scale *= self->step;
    if (header->grey.scale == 0 || !isfinite(header->grey.offset + header->grey.scale * UINT16_MAX))
        return lam_input_fail(in, err,
                              "its values span too much or too little to be stored; rescale them");
    lam_grey_sides(&header->grey, self->sides);
    return 0;
}

/* Rounding takes no sample into the solid or out of it. */
static inline uint16_t store(const reader *self, double sample)
{
    if (!isfinite(sample))
        return 0;
    const lam_grey *stated = &self->stated;
    const bool solid = lam_grey_holds_solid(stated, stated->offset + stated->scale * sample);
    const lam_grey_side all = {.least = 0, .most = UINT16_MAX};
    const bool grey = self->base.header.type == LAM_VOXEL_GREY;
    return (uint16_t)lam_grey_round(grey ? self->sides[solid] : all,
                                    (sample - self->low) / self->step);
}

static int claim(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const uint32_t *size = voxels->header.grid.size;
    batch->end = batch->first + 1;
    return LAM_RESERVE(&((workspace *)scratch)->dense, (size_t)size[LAM_X] * size[LAM_Y], err);
}

static int make(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer, lam_error *err)
{
    const reader *self = (const reader *)voxels;
    const uint32_t *size = voxels->header.grid.size;
    const bool *reversed = self->layout.reversed;
    workspace *work = scratch;
    lam_bytes samples;
    if (lam_spool_get(self->spool, reversed[LAM_Z] ? size[LAM_Z] - 1 - z : z, &work->bytes,
                      &samples, err) < 0)
        return -1;
    uint16_t *to = work->dense.at;
    for (size_t y = 0; y < size[LAM_Y]; y++) {
        const size_t row = (reversed[LAM_Y] ? size[LAM_Y] - 1 - y : y) * size[LAM_X];
        for (size_t x = 0; x < size[LAM_X]; x++) {
            const double sample = sample_at(&self->layout, samples.data,
                                            row + (reversed[LAM_X] ? size[LAM_X] - 1 - x : x));
            *to++ = store(self, sample);
        }
    }
    return lam_layer_from_dense(layer, work->dense.at, size[LAM_X], size[LAM_Y], err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    lam_buffer_free(&work->bytes);
    free(work->dense.at);
}

static void free_reader(lam_voxels *voxels)
{
    lam_spool_free(((reader *)voxels)->spool);
}

static int read_all(reader *self, lam_input *in, lam_error *err)
{
    const uint32_t *size = self->base.header.grid.size;
    self->low = HUGE_VAL;
    self->high = -HUGE_VAL;
    self->integers = true;
    lam_bytes start;
    if (lam_input_peek(in, 2 * strlen(MAGIC), &start, err) < 0)
        return -1;
    if (!lam_head_starts_with(start, MAGIC) && lam_decode_text(in, err) < 0)
        return -1;
    self->spool = lam_spool_new(LAM_SPOOL_MEMORY, err);
    if (!self->spool)
        return -1;
    if (lam_nrrd_read_header(in, &self->base.header, &self->layout, err) < 0)
        return -1;
    const size_t count = (size_t)size[LAM_X] * size[LAM_Y];
    const bool text = self->layout.encoding == LAM_NRRD_TEXT;
    const int status = text ? read_text(self, in, count, err) : read_binary(self, in, count, err);
    if (status < 0)
        return -1;
    return choose_scale(self, in, err);
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    (void)options;
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim,
                                             .make = make,
                                             .free_scratch = free_workspace,
                                             .free_state = free_reader};
    reader *self = lam_voxels_new(sizeof *self, &methods, err);
    if (self && read_all(self, in, err) == 0)
        return &self->base;
    lam_voxels_free((lam_voxels *)self);
    return NULL;
}

const lam_format lam_format_nrrd = {
    .name = "nrrd",
    .extension = ".nrrd",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect = detect,
    .open_voxels = open_voxels,
    .write_voxels = lam_nrrd_write,
};
