/* The compressed pixels of a PNG file, straight from a layer with packed voxels. */
#pragma once

#include "base/buffer.h"
#include "format/image/pixel_map.h"
#include "model/layer.h"

/* Scratch space. Use it from one thread at a time. */
typedef struct lam_packed_encoder lam_packed_encoder;

/* A pixel has one byte or four. */
lam_packed_encoder *lam_packed_encoder_new(const lam_pixel_map *map, uint32_t pixel_size,
                                           lam_error *err);

/* Appends a zlib stream to `out`. */
LAM_CHECKED int lam_packed_encode(lam_packed_encoder *encoder, const lam_layer *layer,
                                  lam_buffer *out, lam_error *err);

void lam_packed_encoder_free(lam_packed_encoder *encoder); /* Accepts NULL. */
