/* The pixels of a DICOM image, from the bytes of a file to samples. */
#pragma once

#include "format/dicom/image.h"

/* Puts in `bytes` the frame with this index, as it is stored. Frames are read in order. The last
 * takes the input to its end, so that a file which is cut short or fails a checksum is refused. */
LAM_CHECKED int lam_dicom_read_frame(lam_input *in, const lam_dicom_pixels *pixels, uint32_t index,
                                     lam_buffer *bytes, lam_error *err);

/* A thread's buffers for a frame. All zero is a new one. */
typedef struct {
    lam_buffer stored, decoded;
    LAM_ARRAY(int32_t) samples; /* Row after row. */
} lam_dicom_buffers;

/* Makes samples of what lam_dicom_read_frame() gave. An error does not name the file. */
LAM_CHECKED int lam_dicom_decode(const lam_dicom_pixels *pixels, lam_bytes bytes,
                                 lam_dicom_buffers *buffers, lam_error *err);

void lam_dicom_buffers_free(lam_dicom_buffers *buffers);
