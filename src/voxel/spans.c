/* Turns spans into runs: a counting sort by row, a sort by start within each row, and a sweep
 * that merges those which overlap. Time is O(n log k), for n spans and k in a row. */
#include "voxel/spans.h"

#include <string.h>

#include "base/sort.h"

/* Turns the spans into sort keys on the way. Leaves in row_start where each row ends. */
static int sort_by_row(lam_spans *spans, uint32_t height, lam_error *err)
{
    if (LAM_RESERVE(&spans->by_row, spans->added.count, err) < 0 ||
        LAM_RESERVE(&spans->row_start, height, err) < 0)
        return -1;
    size_t *start = memset(spans->row_start.at, 0, height * sizeof *start);
    for (size_t i = 0; i < spans->added.count; i++)
        start[spans->added.at[i].y]++;
    lam_counts_to_starts(start, height);
    for (size_t i = 0; i < spans->added.count; i++) {
        const lam_row_span span = spans->added.at[i];
        spans->by_row.at[start[span.y]++] = (uint64_t)span.first << 32 | span.end;
    }
    spans->added.count = 0;
    return 0;
}

int lam_spans_to_layer(lam_spans *spans, uint32_t width, uint32_t height, lam_layer *layer,
                       lam_error *err)
{
    if (sort_by_row(spans, height, err) < 0 || lam_layer_start(layer, width, height, err) < 0)
        return -1;
    uint64_t *key = spans->by_row.at;
    for (uint32_t y = 0; y < height; y++) {
        const uint64_t *end = spans->by_row.at + spans->row_start.at[y];
        lam_row_writer writer;
        if (lam_row_begin(layer, 2 * (size_t)(end - key) + 1, &writer, err) < 0)
            return -1;
        lam_sort_keys(key, (size_t)(end - key));
        for (uint32_t painted = 0; key < end; key++) {
            if ((uint32_t)*key <= painted)
                continue;
            lam_row_extend(&writer, LAM_MAX((uint32_t)(*key >> 32), painted), 0);
            painted = (uint32_t)*key;
            lam_row_extend(&writer, painted, 1);
        }
        lam_row_extend(&writer, width, 0);
        lam_row_end(layer, writer);
    }
    return 0;
}

void lam_spans_free(lam_spans *spans)
{
    free(spans->added.at);
    free(spans->by_row.at);
    free(spans->row_start.at);
    *spans = (lam_spans){0};
}
