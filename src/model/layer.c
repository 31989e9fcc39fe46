#include "model/layer.h"

#include "base/simd.h"

/* Bytes are judged in blocks. One is packed if its runs are shorter than this on average. */
enum { BLOCK = 64, SHORT_RUN = 12, MIN_CHANGES = 3 };

int lam_layer_start(lam_layer *layer, uint32_t width, uint32_t height, lam_error *err)
{
    if (LAM_RESERVE(&layer->rows, (size_t)height + 1, err) < 0)
        return -1;
    layer->width = width;
    layer->height = height;
    layer->runs.count = layer->packed.count = 0;
    layer->rows.at[0] = 0;
    layer->rows.count = 1;
    return 0;
}

int lam_layer_fill(lam_layer *layer, uint32_t width, uint32_t height, uint32_t value,
                   lam_error *err)
{
    if (lam_layer_start(layer, width, height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++) {
        lam_row_writer writer;
        if (lam_row_begin(layer, 1, &writer, err) < 0)
            return -1;
        lam_row_extend(&writer, width, value);
        lam_row_end(layer, writer);
    }
    return 0;
}

int lam_layer_from_dense(lam_layer *layer, const uint16_t *dense, uint32_t width, uint32_t height,
                         lam_error *err)
{
    if (lam_layer_start(layer, width, height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++, dense += width) {
        lam_row_writer writer;
        if (lam_row_begin(layer, width, &writer, err) < 0)
            return -1;
        /* With no branch, since in a scan it could not be guessed. */
        for (uint32_t x = 1; x < width; x++) {
            *writer.next = (lam_run){x, dense[x - 1]};
            writer.next += dense[x] != dense[x - 1];
        }
        *writer.next++ = (lam_run){width, dense[width - 1]};
        lam_row_end(layer, writer);
    }
    return 0;
}

/* Bit i is set if value i differs from the next, within `count` of them. */
static inline uint64_t changes_in(const uint8_t *values, uint32_t count)
{
    uint8_t flags[BLOCK];
    for (size_t i = 0; i < BLOCK; i++)
        flags[i] = values[i] != values[i + 1];
    uint64_t changes = 0;
    for (size_t i = 0; i < BLOCK; i += 8)
        changes |= lam_bits_of_flags(flags + i) << i;
    return changes & (((uint64_t)1 << (count - 1)) - 1);
}

LAM_VECTORIZED static void extend_by_bytes(lam_row_writer *shared, lam_packed *packed, uint32_t x,
                                           const uint8_t *values, uint32_t count)
{
    _Static_assert((int)BLOCK <= (int)LAM_PACKED_PADDING, "a block is read and copied whole");
    lam_row_writer writer = *shared;
    bool packs = false;
    for (const uint32_t end = x + count; x < end; x += BLOCK, values += BLOCK) {
        const uint32_t here = LAM_MIN(end - x, BLOCK);
        uint64_t changes = changes_in(values, here);
        const uint32_t change_count = (uint32_t)__builtin_popcountll(changes);
        const bool often = change_count >= MIN_CHANGES && change_count * SHORT_RUN >= here;
        packs = packed && (often || (packs && here < 2 * SHORT_RUN));
        if (packs) {
            memcpy(packed->bytes.at + packed->count, values, BLOCK);
            packed->count += here;
            lam_row_extend(&writer, x + here, LAM_PACKED);
            continue;
        }
        for (; changes; changes &= changes - 1) {
            const uint32_t i = (uint32_t)__builtin_ctzll(changes);
            lam_row_extend(&writer, x + i + 1, values[i]);
        }
        lam_row_extend(&writer, x + here, values[here - 1]);
    }
    *shared = writer;
}

void lam_row_extend_by_bytes(lam_row_writer *writer, lam_packed *packed, uint32_t x,
                             const uint8_t *values, uint32_t count)
{
    extend_by_bytes(writer, packed, x, values, count);
}

static void unpack_run(lam_row_writer *writer, const lam_packed *packed, size_t first, uint32_t x,
                       uint32_t end)
{
    enum { PIECE = 1024 };
    uint8_t values[PIECE + LAM_PACKED_PADDING] = {0};
    for (; x < end; x += PIECE, first += PIECE) {
        const uint32_t count = LAM_MIN(end - x, PIECE);
        lam_packed_read(packed, first, count, values);
        extend_by_bytes(writer, NULL, x, values, count);
    }
}

/* In place: the old runs move to the end of the room, where the new ones cannot overtake them. */
int lam_layer_unpack(lam_layer *layer, lam_error *err)
{
    const size_t count = layer->runs.count, voxels = layer->packed.count;
    if (voxels == 0)
        return 0;
    if (LAM_RESERVE(&layer->runs, voxels + count, err) < 0)
        return -1;
    const lam_run *old = memmove(layer->runs.at + voxels, layer->runs.at, count * sizeof *old);
    lam_row_writer writer = {.next = layer->runs.at};
    size_t first = 0;
    for (uint32_t y = 0; y < layer->height; y++) {
        writer.first = writer.next;
        for (uint32_t x = 0; x < layer->width;) {
            const lam_run run = *old++;
            if (run.value == LAM_PACKED) {
                unpack_run(&writer, &layer->packed, first, x, run.end);
                first += run.end - x;
            } else {
                lam_row_extend(&writer, run.end, run.value);
            }
            x = run.end;
        }
        layer->rows.at[y + 1] = (size_t)(writer.next - layer->runs.at);
    }
    layer->runs.count = layer->rows.at[layer->height];
    layer->packed.count = 0;
    return 0;
}

void lam_row_to_dense(lam_row row, uint16_t *dense)
{
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; run++)
        for (; x < run->end; x++)
            dense[x] = (uint16_t)run->value;
}

void lam_layer_join_runs(lam_layer *layer)
{
    const lam_run *from = layer->runs.at;
    lam_row_writer writer = {.next = layer->runs.at};
    for (uint32_t y = 0; y < layer->height; y++) {
        writer.first = writer.next;
        for (; from < layer->runs.at + layer->rows.at[y + 1]; from++)
            lam_row_extend(&writer, from->end, from->value);
        layer->rows.at[y + 1] = (size_t)(writer.next - layer->runs.at);
    }
    layer->runs.count = layer->rows.at[layer->height];
}

void lam_layer_map(lam_layer *layer, const uint32_t *table)
{
    lam_packed *packed = &layer->packed;
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++)
        if (packed->count == 0 || run->value != LAM_PACKED)
            run->value = table[run->value];
    for (size_t i = 0; packed->count > 0 && i < (size_t)1 << packed->bits; i++)
        packed->palette[i] = (uint8_t)table[packed->palette[i]];
    lam_layer_join_runs(layer);
}

uint64_t lam_layer_filled(const lam_layer *layer)
{
    uint64_t filled = 0;
    uint32_t start = 0;
    for (size_t i = 0; i < layer->runs.count; i++) {
        const lam_run run = layer->runs.at[i];
        filled += run.value ? run.end - start : 0;
        start = run.end == layer->width ? 0 : run.end;
    }
    const lam_packed *packed = &layer->packed;
    uint64_t counts[LAM_COUNT(packed->palette)];
    if (packed->count == 0 || !memchr(packed->palette, 0, (size_t)1 << packed->bits))
        return filled;
    memset(counts, 0, sizeof counts);
    lam_packed_tally(packed, counts);
    return filled - counts[0];
}

void lam_layer_tally(const lam_layer *layer, uint64_t *counts)
{
    uint32_t start = 0;
    for (size_t i = 0; i < layer->runs.count; i++) {
        const lam_run run = layer->runs.at[i];
        if (layer->packed.count == 0 || run.value != LAM_PACKED)
            counts[run.value] += run.end - start;
        start = run.end == layer->width ? 0 : run.end;
    }
    if (layer->packed.count > 0)
        lam_packed_tally(&layer->packed, counts);
}

void lam_layer_free(lam_layer *layer)
{
    free(layer->runs.at);
    free(layer->rows.at);
    free(layer->packed.bytes.at);
    *layer = (lam_layer){0};
}
