#include "model/layer.h"

int lam_layer_start(lam_layer *layer, uint32_t width, uint32_t height, lam_error *err)
{
    if (LAM_RESERVE(&layer->rows, (size_t)height + 1, err) < 0)
        return -1;
    layer->width = width;
    layer->height = height;
    layer->runs.count = 0;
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
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++)
        run->value = table[run->value];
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
    return filled;
}

void lam_layer_tally(const lam_layer *layer, uint64_t *counts)
{
    uint32_t start = 0;
    for (size_t i = 0; i < layer->runs.count; i++) {
        const lam_run run = layer->runs.at[i];
        counts[run.value] += run.end - start;
        start = run.end == layer->width ? 0 : run.end;
    }
}

void lam_layer_free(lam_layer *layer)
{
    free(layer->runs.at);
    free(layer->rows.at);
    *layer = (lam_layer){0};
}
