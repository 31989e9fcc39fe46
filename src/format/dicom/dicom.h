/* DICOM images as grey voxels in patient coordinates. formats/dicom.md is the reference. */
#pragma once

#include "format/core/format.h"

typedef struct {
    bool folder;        /* The input has only a name, which is that of a folder. */
    uint32_t series;    /* A number of the listing, or 0 if none was chosen. */
    lam_buffer listing; /* Gets a line for each series, if the user must choose. Free it. */
} lam_dicom_request;

/* Gives 1 or 0, or -1 if the folder is past a limit. */
LAM_CHECKED int lam_dicom_is_in_folder(const char *path, lam_error *err);

/* Reads a file, a zip or a folder. `in` must outlive the source. */
lam_voxels *lam_dicom_open(lam_input *in, lam_dicom_request *request, lam_error *err);
