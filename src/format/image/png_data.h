/* Quick ways through the image data of a PNG that is not interlaced and has samples of up to 8
 * bits.
 *
 * Each gives 1 once the sink has had every row and the checksum is right. It gives 0 for a stream
 * that it does not take, sound or damaged, and the sink may then have had some rows. */
#pragma once

#include "format/image/decode.h"

typedef enum {
    LAM_PNG_NONE,
    LAM_PNG_SUB,
    LAM_PNG_UP,
    LAM_PNG_AVERAGE,
    LAM_PNG_PAETH
} lam_png_filter;

/* In bytes, without the filter's. */
static inline uint32_t lam_png_row_size(const lam_image_info *image)
{
    return (image->type.width * image->samples * image->bits + 7) / 8;
}

/* Takes what png_layer.h makes of runs. LAM_INFLATE_PADDING bytes follow the stream. */
LAM_CHECKED int lam_png_read_runs(lam_bytes stream, const lam_image_info *image,
                                  const lam_image_sink *sink, lam_error *err);

/* Takes any sound stream of under 4 GB. */
LAM_CHECKED int lam_png_read_rows(lam_bytes stream, const lam_image_info *image,
                                  const lam_image_sink *sink, lam_error *err);
