/* An encoded layer has four parts: the number of runs in each row, or 0 for a raw row; the ends of
 * all the runs; their values; and the raw rows. Any packed voxels follow. Keeping like with like
 * lets whole layers be encoded and checked by vector instructions, with no branch for each row. */
#include "model/layer_codec.h"

#include <assert.h>

#include "base/simd.h"

enum { RAW_ROW = 0 };

/* The bytes in a count or an end, and in a value. */
typedef struct {
    size_t place, value;
} sizes;

static sizes sizes_of(lam_layer_shape shape)
{
    return (sizes){shape.width > UINT16_MAX ? 4 : 2, shape.largest > UINT8_MAX ? 2 : 1};
}

uint64_t lam_encoded_limit(lam_layer_shape shape)
{
    const sizes size = sizes_of(shape);
    const uint64_t voxels = (uint64_t)shape.width * shape.height;
    const uint64_t packed = shape.packed ? 1 + 256 + voxels : 0;
    return shape.height * size.place + voxels * (size.place + size.value) + packed;
}

static inline void put(uint8_t *restrict array, size_t index, size_t size, uint32_t number)
{
    if (size == 1)
        array[index] = (uint8_t)number;
    else if (size == 2)
        lam_put_le16(array + 2 * index, (uint16_t)number);
    else
        lam_put_le32(array + 4 * index, number);
}

static inline uint32_t get(const uint8_t *array, size_t index, size_t size)
{
    if (size == 1)
        return array[index];
    return size == 2 ? lam_get_le16(array + 2 * index) : lam_get_le32(array + 4 * index);
}

static inline void put_runs(uint8_t *restrict ends, uint8_t *restrict values,
                            const lam_run *restrict runs, size_t count, sizes size)
{
    for (size_t i = 0; i < count; i++) {
        put(ends, i, size.place, runs[i].end);
        put(values, i, size.value, runs[i].value);
    }
}

static inline uint8_t *put_raw_row(uint8_t *to, lam_row row, size_t size)
{
    uint32_t x = 0;
    for (const lam_run *run = row.begin; run < row.end; run++)
        for (const lam_run whole = *run; x < whole.end; x++)
            put(to, x, size, whole.value);
    return to + x * size;
}

/* Returns the end of what it wrote. */
static inline uint8_t *encode(const lam_layer *layer, uint8_t *restrict counts, sizes size)
{
    const size_t *restrict rows = layer->rows.at;
    const size_t height = layer->height;
    const uint32_t most = (uint32_t)(layer->width * size.value / (size.place + size.value));
    size_t total = 0;
    for (size_t y = 0; y < height; y++) {
        const uint32_t runs = (uint32_t)(rows[y + 1] - rows[y]);
        const uint32_t count = runs > most ? RAW_ROW : runs;
        put(counts, y, size.place, count);
        total += count;
    }
    uint8_t *ends = counts + height * size.place, *values = ends + total * size.place;
    uint8_t *raw = values + total * size.value;
    for (size_t first = 0, y; first < height; first = y + 1) {
        y = total == layer->runs.count ? height : first;
        while (y < height && get(counts, y, size.place) != RAW_ROW)
            y++;
        const size_t count = rows[y] - rows[first];
        put_runs(ends, values, layer->runs.at + rows[first], count, size);
        ends += count * size.place;
        values += count * size.value;
        if (y < height)
            raw = put_raw_row(raw, lam_layer_row(layer, (uint32_t)y), size.value);
    }
    return raw;
}

/* The usual sizes get loops of their own. */
LAM_VECTORIZED static uint8_t *encode_sized(const lam_layer *layer, uint8_t *to, sizes size)
{
    if (size.place != 2)
        return encode(layer, to, size);
    if (size.value == 1)
        return encode(layer, to, (sizes){2, 1});
    return encode(layer, to, (sizes){2, 2});
}

int lam_layer_encode(const lam_layer *layer, lam_layer_shape shape, lam_buffer *out, lam_error *err)
{
    const sizes size = sizes_of(shape);
    uint8_t *to = lam_buffer_room(
        out, layer->height * size.place + layer->runs.count * (size.place + size.value), err);
    if (!to)
        return -1;
    out->size += (size_t)(encode_sized(layer, to, size) - to);
    const lam_packed *packed = &layer->packed;
    if (packed->count == 0)
        return 0;
    assert(shape.packed);
    lam_buffer_append(out, &(uint8_t){(uint8_t)packed->bits}, 1);
    lam_buffer_append(out, packed->palette, (size_t)1 << packed->bits);
    lam_buffer_append(out, packed->bytes.at, lam_packed_size(packed->count, packed->bits));
    return lam_buffer_status(out, err);
}

typedef struct {
    const uint8_t *counts, *ends, *values, *raw;
    /* What the runs so far have shown. */
    uint32_t largest;
    uint32_t disorder; /* Some run is empty, or runs backward or past its row. */
    uint32_t unjoined; /* Some run has the value of the one before it. */
} decoder;

/* Takes `count` runs, at least one, and returns how many rows they end. */
static inline size_t read_runs(decoder *self, lam_run *restrict runs, size_t count, uint32_t width,
                               sizes size)
{
    const uint8_t *ends = self->ends, *values = self->values;
    runs[0] = (lam_run){get(ends, 0, size.place), get(values, 0, size.value)};
    uint32_t largest = runs[0].value, disorder = runs[0].end - 1 >= width, unjoined = 0;
    uint32_t rows = runs[0].end == width;
    for (size_t i = 1; i < count; i++) {
        const uint32_t end = get(ends, i, size.place), value = get(values, i, size.value);
        const uint32_t before = get(ends, i - 1, size.place), same_row = before != width;
        runs[i].end = end;
        runs[i].value = value;
        largest = LAM_MAX(largest, value);
        disorder |= (end - 1 >= width) | (same_row & (end <= before));
        unjoined |= same_row & (value == get(values, i - 1, size.value));
        rows += end == width;
    }
    self->ends += count * size.place;
    self->values += count * size.value;
    self->largest = LAM_MAX(self->largest, largest);
    self->disorder |= disorder;
    self->unjoined |= unjoined;
    return rows;
}

/* Takes the rows from `first` up to the next raw one, whose number it returns. */
static inline size_t read_run_rows(decoder *self, lam_layer *layer, size_t first, sizes size)
{
    const uint32_t width = layer->width;
    const size_t height = layer->height;
    size_t *restrict rows = layer->rows.at;
    size_t y = first, total = 0;
    for (uint32_t count; y < height && (count = get(self->counts, y, size.place)); y++) {
        total += count;
        rows[y + 1] = layer->runs.count + total;
        self->disorder |= get(self->ends, total - 1, size.place) ^ width;
    }
    if (total > 0 &&
        read_runs(self, layer->runs.at + layer->runs.count, total, width, size) != y - first)
        self->disorder = 1;
    layer->runs.count += total;
    layer->rows.count = y + 1;
    return y;
}

static inline void read_raw_row(decoder *self, lam_layer *layer, size_t size)
{
    const uint32_t width = layer->width;
    const uint8_t *raw = self->raw;
    lam_run *next = layer->runs.at + layer->runs.count;
    uint32_t largest = self->largest;
    for (uint32_t x = 0, previous = UINT32_MAX; x < width; x++) {
        const uint32_t value = get(raw, x, size);
        next += value != previous;
        next[-1] = (lam_run){x + 1, value};
        largest = LAM_MAX(largest, value);
        previous = value;
    }
    self->raw += width * size;
    self->largest = largest;
    lam_row_end(layer, (lam_row_writer){.next = next});
}

/* Reads what follows the rows, and finds the largest value anew, as LAM_PACKED is none. */
static int read_packed(lam_layer *layer, lam_bytes bytes, uint32_t *largest, lam_error *err)
{
    lam_packed *packed = &layer->packed;
    const unsigned bits = bytes.data[0];
    if (bits < 1 || bits > 8)
        return lam_fail(err, LAM_EDATA, "its packed voxels have %u bits", bits);
    size_t count = 0;
    uint32_t start = 0, most = 0;
    for (const lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++) {
        count += run->value == LAM_PACKED ? run->end - start : 0;
        most = run->value == LAM_PACKED ? most : LAM_MAX(most, run->value);
        start = run->end == layer->width ? 0 : run->end;
    }
    const size_t colors = (size_t)1 << bits, size = lam_packed_size(count, bits);
    if (count == 0 || bytes.size != 1 + colors + size)
        return lam_fail(err, LAM_EDATA, "it has %zu bytes for %zu packed voxels", bytes.size,
                        count);
    if (lam_packed_reserve(packed, size, err) < 0)
        return -1;
    memcpy(packed->palette, bytes.data + 1, colors);
    memcpy(packed->bytes.at, bytes.data + 1 + colors, size);
    packed->bits = bits;
    packed->count = count;
    for (size_t i = 0; i < colors; i++)
        most = LAM_MAX(most, packed->palette[i]);
    *largest = most;
    return 0;
}

static inline int decode(lam_layer *layer, lam_bytes encoded, lam_layer_shape shape, sizes size,
                         lam_error *err)
{
    const size_t width = shape.width, height = shape.height;
    if (encoded.size < height * size.place)
        return lam_fail(err, LAM_EDATA, "rows are missing");
    size_t runs = 0, raw_rows = 0;
    for (size_t y = 0; y < height; y++) {
        runs += get(encoded.data, y, size.place);
        raw_rows += get(encoded.data, y, size.place) == RAW_ROW;
    }
    const size_t due = (height + runs) * size.place + (runs + raw_rows * width) * size.value;
    if (encoded.size < due || (encoded.size > due && !shape.packed))
        return lam_fail(err, LAM_EDATA, "it has %zu bytes, and its rows call for %zu", encoded.size,
                        due);
    if (lam_layer_start(layer, shape.width, shape.height, err) < 0 ||
        LAM_RESERVE(&layer->runs, runs + raw_rows * width, err) < 0)
        return -1;

    decoder self = {.counts = encoded.data, .ends = encoded.data + height * size.place};
    self.values = self.ends + runs * size.place;
    self.raw = self.values + runs * size.value;
    for (size_t y = 0; (y = read_run_rows(&self, layer, y, size)) < height; y++)
        read_raw_row(&self, layer, size.value);
    if (self.disorder)
        return lam_fail(err, LAM_EDATA, "the runs of a row do not tile its %zu voxels", width);
    const lam_bytes rest = {.data = encoded.data + due, .size = encoded.size - due};
    if (rest.size > 0 && read_packed(layer, rest, &self.largest, err) < 0)
        return -1;
    if (self.largest > shape.largest)
        return lam_fail(err, LAM_EDATA, "it uses material %u, which is not declared", self.largest);
    if (self.unjoined)
        lam_layer_join_runs(layer);
    return 0;
}

LAM_VECTORIZED static int decode_sized(lam_layer *layer, lam_bytes encoded, lam_layer_shape shape,
                                       lam_error *err)
{
    const sizes size = sizes_of(shape);
    if (size.place != 2)
        return decode(layer, encoded, shape, size, err);
    if (size.value == 1)
        return decode(layer, encoded, shape, (sizes){2, 1}, err);
    return decode(layer, encoded, shape, (sizes){2, 2}, err);
}

int lam_layer_decode(lam_layer *layer, lam_bytes encoded, lam_layer_shape shape, lam_error *err)
{
    return decode_sized(layer, encoded, shape, err);
}
