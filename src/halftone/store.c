#include "halftone/store.h"

/* The sizes of the two parts that follow it. */
typedef struct {
    size_t layer, choices;
} label;

/* A power of two, so that no choice lies in two bytes. */
static unsigned bits_of(const lam_mix_coding *coding)
{
    return coding->choices < 4 ? 2 : coding->choices < 16 ? 4 : 8;
}

static void note_kept(const lam_mix_coding *coding, const lam_layer *layer, const uint8_t *choices,
                      bool *kept)
{
    uint32_t x = 0;
    for (size_t i = 0; i < layer->runs.count; i++) {
        const lam_run run = layer->runs.at[i];
        if (coding->mixed[run.value]) {
            kept[run.value] = kept[run.value] || memchr(choices, 0, run.end - x);
            choices += run.end - x;
        }
        x = run.end == layer->width ? 0 : run.end;
    }
}

static inline void squeeze(uint8_t *restrict to, lam_bytes choices, unsigned bits)
{
    const size_t each = 8 / bits, whole = choices.size / each;
    for (size_t i = 0; i < whole; i++) {
        unsigned byte = 0;
        for (size_t k = 0; k < each; k++)
            byte |= (unsigned)choices.data[i * each + k] << k * bits;
        to[i] = (uint8_t)byte;
    }
    to[whole] = 0;
    for (size_t k = 0; k < choices.size % each; k++)
        to[whole] |= (uint8_t)(choices.data[whole * each + k] << k * bits);
}

int lam_mix_store(const lam_mix_coding *coding, const lam_layer *layer, lam_bytes choices,
                  bool *kept, lam_buffer *out, lam_error *err)
{
    const unsigned bits = bits_of(coding);
    const size_t start = out->size;
    label sizes = {0, choices.size * bits / 8 + 1};
    lam_buffer_append(out, &sizes, sizeof sizes);
    if (lam_layer_encode(layer, coding->packing, out, err) < 0)
        return -1;
    sizes.layer = out->size - start - sizeof sizes;
    memcpy(out->data + start, &sizes, sizeof sizes);
    uint8_t *to = lam_buffer_room(out, sizes.choices, err);
    if (!to)
        return -1;
    if (bits == 2) /* The usual size gets a loop of its own. */
        squeeze(to, choices, 2);
    else
        squeeze(to, choices, bits);
    out->size += sizes.choices;
    if (choices.size > 0)
        note_kept(coding, layer, choices.data, kept);
    return 0;
}

size_t lam_mix_record_size(const uint8_t *record)
{
    label sizes;
    memcpy(&sizes, record, sizeof sizes);
    return sizeof sizes + sizes.layer + sizes.choices;
}

typedef struct {
    const uint8_t *data;
    size_t at; /* In bits. */
    unsigned bits;
} choice_reader;

/* Paints the voxels from x up to `end`, with no branch on a choice: none could be guessed. */
static void paint(lam_row_writer *writer, choice_reader *shared, uint32_t x, uint32_t end,
                  uint32_t kept)
{
    choice_reader reader = *shared;
    const uint32_t mask = (1U << reader.bits) - 1;
    lam_run *next = writer->next;
    uint32_t previous = next > writer->first ? next[-1].value : UINT32_MAX;
    for (; x < end; x++, reader.at += reader.bits) {
        const uint32_t choice = (uint32_t)reader.data[reader.at / 8] >> reader.at % 8 & mask;
        const uint32_t value = choice ? choice : kept;
        next += value != previous;
        next[-1] = (lam_run){x + 1, value};
        previous = value;
    }
    writer->next = next;
    *shared = reader;
}

int lam_mix_restore(const lam_mix_coding *coding, const uint8_t *record, lam_layer *before,
                    lam_layer *layer, lam_error *err)
{
    label sizes;
    memcpy(&sizes, record, sizeof sizes);
    const lam_bytes packed = {record + sizeof sizes, sizes.layer};
    choice_reader reader = {packed.data + packed.size, 0, bits_of(coding)};
    if (lam_layer_decode(before, packed, coding->packing, err) < 0 ||
        lam_layer_start(layer, before->width, before->height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < before->height; y++) {
        const lam_row row = lam_layer_row(before, y);
        lam_row_writer writer;
        if (lam_row_begin(layer, before->width, &writer, err) < 0)
            return -1;
        uint32_t x = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end)
            if (coding->mixed[run->value])
                paint(&writer, &reader, x, run->end, coding->number[run->value]);
            else
                lam_row_extend(&writer, run->end, coding->number[run->value]);
        lam_row_end(layer, writer);
    }
    return 0;
}
