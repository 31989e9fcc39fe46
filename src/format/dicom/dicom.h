/* DICOM images as grey voxels in patient coordinates. formats/dicom.md is the reference. */
#pragma once

#include "format/core/format.h"

/* Gives 1 or 0, or -1 if the folder is past a limit. */
LAM_CHECKED int lam_dicom_is_in_folder(const char *path, lam_error *err);
