/* Layers as compact bytes, for streams and spools. formats/lvox.md gives the layout. */
#pragma once

#include "base/buffer.h"
#include "model/layer.h"

typedef struct {
    uint32_t width, height;
    uint32_t largest; /* The largest value. Up to 255, a value takes one byte, and above it two. */
    bool packed;      /* Layers may have packed voxels. */
} lam_layer_shape;

/* Appends a layer to `out`. */
LAM_CHECKED int lam_layer_encode(const lam_layer *layer, lam_layer_shape shape, lam_buffer *out,
                                 lam_error *err);

/* Trusts nothing in `encoded`. */
LAM_CHECKED int lam_layer_decode(lam_layer *layer, lam_bytes encoded, lam_layer_shape shape,
                                 lam_error *err);

/* No valid layer is encoded in more bytes than this. */
uint64_t lam_encoded_limit(lam_layer_shape shape);
