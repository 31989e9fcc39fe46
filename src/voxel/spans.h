/* A mask layer built from spans of rows that come in any order and may overlap.
 * All zero is an empty one. */
#pragma once

#include "model/layer.h"

typedef struct {
    uint32_t y, first, end;
} lam_row_span;

typedef struct {
    LAM_ARRAY(lam_row_span) added;
    LAM_ARRAY(uint64_t) by_row;
    LAM_ARRAY(size_t) row_start;
} lam_spans;

/* Sets voxels `first` to `end` - 1 of row y, if there are any. */
LAM_CHECKED static inline int lam_spans_add(lam_spans *spans, uint32_t y, uint32_t first,
                                            uint32_t end, lam_error *err)
{
    return first < end ? LAM_PUSH(&spans->added, ((lam_row_span){y, first, end}), err) : 0;
}

/* Makes the layer, which must hold all the spans, and leaves `spans` empty. */
LAM_CHECKED int lam_spans_to_layer(lam_spans *spans, uint32_t width, uint32_t height,
                                   lam_layer *layer, lam_error *err);

void lam_spans_free(lam_spans *spans);
