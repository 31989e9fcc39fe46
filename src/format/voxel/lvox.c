/* The .lvox stream: a header, a record for each layer, and an end record. formats/lvox.md is the
 * reference. Records are only cut apart in turn; they are checked and decoded side by side. */
#include <inttypes.h>

#include "base/checksum.h"
#include "base/pool.h"
#include "format/core/format.h"
#include "format/voxel/lvox_header.h"

#define LAYER_TAG "LAYR"
#define END_TAG "DONE"

/* A record is a tag, a layer's number, the content's size, the content, and a checksum of all. */
enum { TAG_SIZE = 4, NUMBER_AT = 4, SIZE_AT = 8, LEAD_SIZE = 16, CHECKSUM_SIZE = 4 };

/* A batch is enough work to be worth a claim, and still fits the processor's cache. */
enum { FEW_LAYERS = 8, MAX_LAYERS = 32, FAIR_BATCH = 256 << 10, LARGE_BATCH = 8 << 20 };

/* In units of their size as records: the memory for a batch with two results on their way, and for
 * the decoded forms of the layer in hand. */
enum { BATCH_COPIES = 4, LAYER_COPIES = 14 };

typedef struct {
    lam_voxels base;
    lam_input *in;
} reader;

typedef struct {
    lam_buffer records;
    size_t next;
} workspace;

static bool detect(const lam_head *head)
{
    const size_t length = strlen(LAM_LVOX_MAGIC);
    return lam_bytes_start_with(head->bytes, LAM_LVOX_MAGIC) && head->bytes.size > length &&
           head->bytes.data[length] >= '0' && head->bytes.data[length] <= '9';
}

static lam_layer_shape shape_of(const lam_voxels *voxels)
{
    lam_layer_shape shape = lam_header_layer_shape(&voxels->header);
    shape.packed = voxels->packs;
    return shape;
}

static int refuse_cut(const reader *self, uint32_t z, lam_error *err)
{
    const lam_span all = self->base.header.layers;
    return lam_input_fail(self->in, err,
                          "the stream is cut short after %" PRIu32 " of its %" PRIu32
                          " layers%s: whatever wrote it did not finish",
                          z - all.first, all.end - all.first,
                          z == all.end ? ", without its end record" : "");
}

/* Consumes the record that is due before or as layer z, and lends it. */
static int read_record(const reader *self, const char *tag, uint32_t z, uint64_t longest,
                       lam_bytes *record, lam_error *err)
{
    if (lam_input_peek(self->in, LEAD_SIZE, record, err) < 0)
        return -1;
    if (record->size < LEAD_SIZE)
        return refuse_cut(self, z, err);
    const uint64_t content = lam_get_le64(record->data + SIZE_AT);
    if (memcmp(record->data, tag, TAG_SIZE) != 0 || lam_get_le32(record->data + NUMBER_AT) != z ||
        content > longest)
        return lam_input_fail(self->in, err,
                              "the stream is corrupt at byte %" PRIu64 ", where %s %" PRIu32
                              " should start",
                              lam_input_offset(self->in),
                              longest ? "layer" : "the end record after layer", z - !longest);
    const size_t size = LEAD_SIZE + content + CHECKSUM_SIZE;
    if (lam_input_peek(self->in, size, record, err) < 0)
        return -1;
    if (record->size < size)
        return refuse_cut(self, z, err);
    record->size = size;
    lam_input_skip(self->in, size);
    return 0;
}

static bool checksum_matches(lam_bytes record)
{
    const size_t size = record.size - CHECKSUM_SIZE;
    return lam_crc32(0, record.data, size) == lam_get_le32(record.data + size);
}

static int claim_records(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    const reader *self = (const reader *)voxels;
    workspace *work = scratch;
    work->records.size = work->next = 0;
    const uint64_t longest = lam_encoded_limit(shape_of(voxels));
    const size_t large = lam_threads() <= 2 ? LARGE_BATCH : LARGE_BATCH / 2;
    for (uint32_t z = batch->first; z < batch->end; z++) {
        lam_bytes record;
        if (read_record(self, LAYER_TAG, z, longest, &record, err) < 0)
            return -1;
        lam_buffer_append(&work->records, record.data, record.size);
        const uint32_t count = z + 1 - batch->first;
        if (count == MAX_LAYERS || work->records.size >= (count < FEW_LAYERS ? large : FAIR_BATCH))
            batch->end = z + 1;
    }
    const size_t size = work->records.size;
    const size_t memory = BATCH_COPIES * size + LAYER_COPIES * size / (batch->end - batch->first);
    voxels->batch_memory = LAM_MAX(voxels->batch_memory, memory);
    return lam_buffer_status(&work->records, err);
}

static int decode_record(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                         lam_error *err)
{
    workspace *work = scratch;
    const uint8_t *start = work->records.data + work->next;
    const lam_bytes content = {start + LEAD_SIZE, lam_get_le64(start + SIZE_AT)};
    const lam_bytes record = {start, LEAD_SIZE + content.size + CHECKSUM_SIZE};
    work->next += record.size;
    const int result = checksum_matches(record)
                           ? lam_layer_decode(layer, content, shape_of(voxels), err)
                           : lam_fail(err, LAM_EDATA, "its checksum does not match");
    if (result < 0)
        return lam_fail_in(err, "%s: layer %" PRIu32 " is corrupt",
                           lam_input_name(((const reader *)voxels)->in), z);
    return 0;
}

static int read_end(lam_voxels *voxels, lam_error *err)
{
    const reader *self = (const reader *)voxels;
    lam_bytes view;
    if (read_record(self, END_TAG, voxels->header.layers.end, 0, &view, err) < 0)
        return -1;
    if (!checksum_matches(view))
        return lam_input_fail(self->in, err, "the end record is corrupt");
    if (lam_input_peek(self->in, 1, &view, err) < 0)
        return -1;
    return view.size ? lam_input_fail(self->in, err, "more data follows the stream's end") : 0;
}

static void free_workspace(void *scratch)
{
    lam_buffer_free(&((workspace *)scratch)->records);
}

static lam_voxels *open_voxels(lam_input *in, const lam_read_options *options, lam_error *err)
{
    (void)options;
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_records,
                                             .make = decode_record,
                                             .finish = read_end,
                                             .free_scratch = free_workspace};
    reader *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->in = in;
    if (lam_lvox_read_header(in, &self->base.header, &self->base.packs, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    return &self->base;
}

typedef struct {
    lam_output *out;
    lam_layer_shape shape;
} writer;

/* With no layer, this is the end record. */
static int append_record(const writer *self, uint32_t z, const lam_layer *layer, lam_buffer *out,
                         lam_error *err)
{
    const size_t start = out->size;
    uint8_t lead[LEAD_SIZE] = {0}, checksum[CHECKSUM_SIZE];
    memcpy(lead, layer ? LAYER_TAG : END_TAG, TAG_SIZE);
    lam_put_le32(lead + NUMBER_AT, z);
    lam_buffer_append(out, lead, sizeof lead);
    if (lam_buffer_status(out, err) < 0 ||
        (layer && lam_layer_encode(layer, self->shape, out, err) < 0))
        return -1;
    lam_put_le64(out->data + start + SIZE_AT, out->size - start - LEAD_SIZE);
    lam_put_le32(checksum, lam_crc32(0, out->data + start, out->size - start));
    lam_buffer_append(out, checksum, sizeof checksum);
    return lam_buffer_status(out, err);
}

static int encode_layer(void *context, const lam_visit *visit, lam_error *err)
{
    return append_record(context, visit->z, visit->layer, visit->result, err);
}

static int write_batch(void *context, lam_span batch, lam_bytes records, lam_error *err)
{
    (void)batch;
    const writer *self = context;
    return lam_output_put(self->out, records, err);
}

static int write_voxels(lam_output *out, lam_voxels *voxels, lam_error *err)
{
    writer self = {.out = out, .shape = shape_of(voxels)};
    lam_buffer bytes = {0};
    int result = lam_lvox_write_header(&voxels->header, voxels->packs, &bytes, err);
    if (result == 0) {
        lam_output_write(out, bytes.data, bytes.size);
        result = lam_voxels_scan(
            voxels,
            &(lam_visitor){.visit = encode_layer, .deliver = write_batch, .takes_packed = true},
            &self, err);
    }
    bytes.size = 0;
    if (result == 0)
        result = append_record(&self, voxels->header.layers.end, NULL, &bytes, err);
    if (result == 0)
        lam_output_write(out, bytes.data, bytes.size);
    lam_buffer_free(&bytes);
    return result;
}

const lam_format lam_format_lvox = {
    .name = "lvox",
    .extension = ".lvox",
    .kind = LAM_KIND_VOXELS,
    .binary = true,
    .detect = detect,
    .open_voxels = open_voxels,
    .write_voxels = write_voxels,
    .holds_fingerprint = true,
};
