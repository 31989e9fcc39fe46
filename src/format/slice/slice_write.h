/* What the writers of horizontal slices share: they refuse the same layers, and fill the same gaps.
 */
#pragma once

#include "base/number.h"
#include "base/output.h"
#include "model/slices.h"

/* All that was written, for a header or an ending. */
typedef struct {
    lam_box box; /* In X and Y, of all points; in Z, of all layers. Zeros if there are none. */
    uint64_t layers, bytes;
    bool support;
} lam_slice_totals;

/* Heights are those that floats can store. */
typedef struct {
    const char *name;
    bool holds_paths;
    /* Appends a layer's contours and paths. It runs on any thread. */
    void (*put_shapes)(lam_buffer *out, const lam_slice *slice);
    /* Appends what stands before them. It sees the layers in order, with no gaps. */
    void (*put_layer)(void *context, lam_buffer *out, double bottom, double top, uint32_t contours);
    /* These run after the last layer. */
    void (*put_header)(void *context, lam_output *out, const lam_slice_totals *totals);
    void (*put_ending)(lam_output *out, const lam_slice_totals *totals); /* May be NULL. */
} lam_slice_writer;

LAM_CHECKED int lam_write_horizontal_slices(lam_output *out, lam_slices *slices,
                                            const lam_slice_writer *writer, void *context,
                                            lam_error *err);

/* Appends points as pairs of floats. */
void lam_put_float_points(lam_buffer *out, lam_polyline line);

/* Appends points as text with no exponents. `before` stands before each x, `between` before each
 * y. */
void lam_put_text_points(lam_buffer *out, lam_polyline line, char before, char between);

/* A height as text with no exponent. */
lam_digits lam_height_text(double z);
