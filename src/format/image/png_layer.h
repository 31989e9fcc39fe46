/* A layer as a PNG file, straight from its runs. */
#pragma once

#include "format/image/pixel_map.h"
#include "format/syntax/deflate.h"
#include "model/layer.h"

/* Holds what all layers share, and scratch space. Use it from one thread at a time. */
typedef struct lam_png_writer lam_png_writer;

/* `pitch` goes into the files as their physical pixel size. */
lam_png_writer *lam_png_writer_new(const lam_pixel_map *map, lam_vec pitch, lam_error *err);

/* Appends a whole file to `out`. The layer's values are below the pixel map's count. */
LAM_CHECKED int lam_png_write_layer(lam_png_writer *writer, const lam_layer *layer, lam_buffer *out,
                                    lam_error *err);

void lam_png_writer_free(lam_png_writer *writer); /* Accepts NULL. */
