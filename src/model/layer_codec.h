/* Layers as compact bytes, for streams and spools. formats/lvox.md gives the layout. */
#pragma once

#include "base/buffer.h"
#include "model/layer.h"

typedef struct {
    uint32_t width, height;
    uint32_t largest; /* The largest value. Up to 255, a value takes one byte, and above it two. */
} lam_layer_shape;

/* Appends a layer to `out`. */
LAM_CHECKED int lam_layer_encode(const lam_layer *layer, lam_layer_shape packing, lam_buffer *out,
                                 lam_error *err);

/* Trusts nothing in `packed`. */
LAM_CHECKED int lam_layer_decode(lam_layer *layer, lam_bytes packed, lam_layer_shape packing,
                                 lam_error *err);

/* No valid layer packs to more bytes than this. */
uint64_t lam_encoded_limit(lam_layer_shape packing);
