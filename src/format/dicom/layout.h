/* The grid that a stack of DICOM slices gets, along the patient's axes. */
#pragma once

#include "format/dicom/series.h"

/* The scan's own axes are numbered: along a row, down a column, and from slice to slice. */
typedef struct {
    lam_grid grid;
    uint32_t size[3]; /* Along the scan's axes. */
    bool resampled;

    /* Unless it is resampled, each voxel is one pixel. */
    lam_axis axis[3]; /* The grid's axis for each of the scan's. */
    bool reversed[3];

    /* The product of a displacement with these is in columns, in rows, and in depth. */
    lam_vec measure[3];
    double step; /* From slice to slice, in depth; the finer one if they differ. */
} lam_dicom_layout;

/* Warns of resampling, and refuses where that would make up too much. */
LAM_CHECKED int lam_dicom_lay_out(lam_dicom_layout *layout, const lam_dicom_slices *slices,
                                  const char *name, lam_error *err);
