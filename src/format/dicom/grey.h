/* The samples of DICOM slices, each with a slope and an intercept, as grey values of one scale. */
#pragma once

#include "format/dicom/series.h"

/* Reads every slice. The lowest value becomes grey 0, and the scale keeps all values exact if 16
 * bits can. With `fine`, the bits to spare are left for values in between. */
LAM_CHECKED int lam_dicom_choose_grey(lam_grey *grey, const lam_dicom_files *files,
                                      const lam_dicom_slices *slices, bool fine, lam_error *err);

/* Padding becomes grey 0. */
void lam_dicom_to_grey(const lam_grey *grey, const lam_dicom_frame *slice, const int32_t *samples,
                       size_t count, uint16_t *to);
