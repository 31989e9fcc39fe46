/* The few tags of a DICOM data set that voxels need, as the file has them. Nothing else is kept,
 * so nothing about a patient can reach a message or an output. */
#pragma once

#include "base/memory.h"
#include "format/dicom/stream.h"

enum { LAM_DICOM_MAX_FRAMES = 100000, LAM_DICOM_MAX_DEPTH = 32 };

/* What each frame may state for itself. What is not stated is LAM_UNSET. */
typedef struct {
    double position[3], orientation[6], spacing[2];
    double thickness, between, slope, intercept, time;
} lam_dicom_frame_tags;

typedef struct {
    lam_dicom_meta meta;
    char series_uid[LAM_DICOM_UID_SIZE], instance_uid[LAM_DICOM_UID_SIZE];
    char modality[17], photometric[17], image_type[256];
    double series, acquisition, echo, instance, frames, dose_scale, detector_spacing[2];
    double samples, rows, columns, allocated, stored, high_bit, is_signed, padding, padding_limit;
    bool has_lookup_table;
    lam_dicom_frame_tags common, shared; /* At the top level, and in the shared groups. */
    LAM_ARRAY(lam_dicom_frame_tags) own;
    LAM_ARRAY(double) offsets; /* Of a dose grid's frames. */
    uint32_t unreadable;       /* A tag whose numbers make no sense, or 0. */

    lam_dicom_element pixels; /* Its tag is 0 if there are none. */
    bool big_endian;
} lam_dicom_tags;

#define LAM_DICOM_PIXELS 0x7fe00010U

/* Reads up to the value of the pixels, or to the end. Free `tags` whatever the result. */
LAM_CHECKED int lam_dicom_read_tags(lam_input *in, lam_dicom_tags *tags, lam_error *err);
void lam_dicom_tags_free(lam_dicom_tags *tags);

/* What holds for a frame: its own tags, then the shared ones, then those of the top level. */
lam_dicom_frame_tags lam_dicom_tags_of_frame(const lam_dicom_tags *tags, size_t frame);
