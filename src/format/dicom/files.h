/* The DICOM images of a file, a folder or a zip, and their frames in any order. */
#pragma once

#include "base/spool.h"
#include "format/dicom/pixels.h"
#include "format/syntax/archive_read.h"

/* All zero is one that is not open, and may be freed. */
typedef struct {
    const char *name;
    lam_input *single; /* The only file, or NULL if there is an archive. */
    lam_archive archive;
    size_t count;
    lam_dicom_image *images; /* One for each file. */
    size_t *records;         /* For each file: 1 + the spool's record of its first frame, or 0. */
    lam_spool *spool;
} lam_dicom_files;

bool lam_dicom_is_in_zip(lam_zip *zip);

/* Gives 1 or 0, or -1 if the folder is past a limit. */
LAM_CHECKED int lam_dicom_is_in_folder(const char *path, lam_error *err);

/* Reads what every file says of its image. `in` must outlive `files`. */
LAM_CHECKED int lam_dicom_files_open(lam_dicom_files *files, lam_input *in, bool folder,
                                     lam_error *err);
void lam_dicom_files_free(lam_dicom_files *files);

/* Makes a frame ready to be fetched. One that has a file to itself in a folder stays there. Others
 * can only be read in order, so their whole file goes to the spool. */
LAM_CHECKED int lam_dicom_prepare(lam_dicom_files *files, const lam_dicom_frame *frame,
                                  lam_error *err);

/* Puts a frame's samples in `buffers`. Any number of threads may do so at once. */
LAM_CHECKED int lam_dicom_fetch(const lam_dicom_files *files, const lam_dicom_frame *frame,
                                lam_dicom_buffers *buffers, lam_error *err);
