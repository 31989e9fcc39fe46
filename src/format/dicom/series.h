/* Sorts DICOM frames into series that are each one stack of slices, and chooses one. */
#pragma once

#include "format/core/format.h"
#include "format/dicom/files.h"

/* Parallel frames of one size, by rising depth along the normal of the first. */
typedef LAM_ARRAY(lam_dicom_frame) lam_dicom_slices;

/* `slices` starts empty, and is the caller's to free whatever the result. */
LAM_CHECKED int lam_dicom_choose(const lam_dicom_files *files, const lam_read_options *options,
                                 lam_dicom_slices *slices, lam_error *err);

/* Names a slice by its number and its position, since the names of files can tell of a patient. */
typedef struct {
    char text[120];
} lam_dicom_label;

lam_dicom_label lam_dicom_label_of(const lam_dicom_frame *frame);
