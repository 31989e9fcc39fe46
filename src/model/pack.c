/* The functions that take `depth`, the bytes in a value, are inlined once for each depth. */
#include "model/pack.h"

#define INLINE __attribute__((always_inline)) static inline

enum { RAW_ROW = 0, LONGEST = UINT16_MAX, COUNT_SIZE = 2, LENGTH_SIZE = 2 };

static size_t depth_of(lam_packing packing)
{
    return packing.largest > UINT8_MAX ? 2 : 1;
}

uint64_t lam_packed_limit(lam_packing packing)
{
    return packing.height *
           (COUNT_SIZE + (uint64_t)packing.width * (LENGTH_SIZE + depth_of(packing)));
}

INLINE uint8_t *put_value(uint8_t *to, uint32_t value, size_t depth)
{
    if (depth == 1)
        *to = (uint8_t)value;
    else
        lam_put_le16(to, (uint16_t)value);
    return to + depth;
}

INLINE uint8_t *put_run(uint8_t *to, uint32_t length, uint32_t value, size_t depth)
{
    lam_put_le16(to, (uint16_t)length);
    return put_value(to + LENGTH_SIZE, value, depth);
}

INLINE uint8_t *pack_runs(uint8_t *to, lam_row row, size_t depth)
{
    uint8_t *const count = to;
    to += COUNT_SIZE;
    uint32_t start = 0;
    for (const lam_run *run = row.begin; run < row.end; run++) {
        const lam_run whole = *run;
        for (; whole.end - start > LONGEST; start += LONGEST)
            to = put_run(to, LONGEST, whole.value, depth);
        to = put_run(to, whole.end - start, whole.value, depth);
        start = whole.end;
    }
    lam_put_le16(count, (uint16_t)((size_t)(to - count - COUNT_SIZE) / (LENGTH_SIZE + depth)));
    return to;
}

INLINE uint8_t *pack_raw(uint8_t *to, lam_row row, size_t depth)
{
    lam_put_le16(to, RAW_ROW);
    to += COUNT_SIZE;
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; run++)
        for (const lam_run whole = *run; x < whole.end; x++)
            to = put_value(to, whole.value, depth);
    return to;
}

INLINE int pack(const lam_layer *layer, size_t depth, lam_buffer *out, lam_error *err)
{
    const size_t splits = layer->width / LONGEST; /* The most runs that a row gains by them. */
    const size_t run_size = LENGTH_SIZE + depth, raw_size = layer->width * depth;
    size_t room = layer->runs.count * run_size + layer->height * (COUNT_SIZE + splits * run_size);
    if (layer->width + splits > LONGEST) /* A row may then be raw although that is longer. */
        room += layer->runs.count / (LONGEST - splits) * raw_size;
    uint8_t *to = lam_buffer_room(out, room, err);
    if (!to)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        const size_t most = lam_row_count(row) + splits;
        const bool raw = most > LONGEST || most * run_size > raw_size;
        to = raw ? pack_raw(to, row, depth) : pack_runs(to, row, depth);
    }
    out->size = (size_t)(to - out->data);
    return 0;
}

int lam_layer_pack(const lam_layer *layer, lam_packing packing, lam_buffer *out, lam_error *err)
{
    return depth_of(packing) == 1 ? pack(layer, 1, out, err) : pack(layer, 2, out, err);
}

typedef struct {
    uint32_t end;     /* Of the last item. */
    uint32_t largest; /* Value. */
    bool empty_run;
} row_facts;

/* Reads `count` runs, or with `raw` as many single values, joining neighbours that are equal. */
INLINE row_facts unpack_row(lam_pen *pen, const uint8_t *from, size_t count, bool raw, size_t depth)
{
    row_facts facts = {0};
    uint32_t previous = UINT32_MAX;
    lam_run *next = pen->next;
    for (size_t i = 0; i < count; i++) {
        const uint32_t length = raw ? 1 : lam_get_le16(from);
        from += raw ? 0 : LENGTH_SIZE;
        const uint32_t value = depth == 1 ? *from : lam_get_le16(from);
        from += depth;
        facts.end += length; /* 65535 runs of 65535 voxels still fit. */
        facts.empty_run |= length == 0;
        facts.largest = LAM_MAX(facts.largest, value);
        next += value != previous;
        next[-1] = (lam_run){facts.end, value};
        previous = value;
    }
    pen->next = next;
    return facts;
}

INLINE int unpack(lam_layer *layer, lam_bytes packed, lam_packing packing, size_t depth,
                  lam_error *err)
{
    if (lam_layer_start(layer, packing.width, packing.height, err) < 0)
        return -1;
    size_t at = 0;
    for (uint32_t y = 0; y < packing.height; y++) {
        if (packed.size - at < COUNT_SIZE)
            return lam_fail(err, LAM_EDATA, "row %u is missing", y);
        const size_t runs = lam_get_le16(packed.data + at);
        at += COUNT_SIZE;
        const bool raw = runs == RAW_ROW;
        const size_t count = raw ? packing.width : runs;
        const size_t size = count * (raw ? depth : LENGTH_SIZE + depth);
        if (packed.size - at < size)
            return lam_fail(err, LAM_EDATA, "row %u is cut short", y);
        lam_pen pen;
        if (lam_row_begin(layer, count, &pen, err) < 0)
            return -1;
        const row_facts facts = raw ? unpack_row(&pen, packed.data + at, count, true, depth)
                                    : unpack_row(&pen, packed.data + at, count, false, depth);
        if (facts.end != packing.width || facts.empty_run)
            return lam_fail(err, LAM_EDATA, "the runs of row %u do not tile its %u voxels", y,
                            packing.width);
        if (facts.largest > packing.largest)
            return lam_fail(err, LAM_EDATA, "row %u uses material %u, which is not declared", y,
                            facts.largest);
        lam_row_end(layer, pen);
        at += size;
    }
    return at < packed.size ? lam_fail(err, LAM_EDATA, "bytes follow the last row") : 0;
}

int lam_layer_unpack(lam_layer *layer, lam_bytes packed, lam_packing packing, lam_error *err)
{
    return depth_of(packing) == 1 ? unpack(layer, packed, packing, 1, err)
                                  : unpack(layer, packed, packing, 2, err);
}
