/* What the files of the NRRD reader and writer share. formats/voxels.md is the reference. */
#pragma once

#include "format/core/format.h"

typedef enum { LAM_NRRD_UNSIGNED, LAM_NRRD_SIGNED, LAM_NRRD_REAL } lam_nrrd_sample_kind;
typedef enum { LAM_NRRD_RAW = 1, LAM_NRRD_GZIP, LAM_NRRD_TEXT } lam_nrrd_encoding;

typedef struct {
    lam_nrrd_sample_kind kind;
    size_t width; /* In bytes. */
    bool big_endian;
    lam_nrrd_encoding encoding;
    bool reversed[3]; /* The file runs down this axis. */
} lam_nrrd_layout;

/* Reads up to the samples. `header` starts blank, and gets a grid, any materials, and the meaning
 * of grey values that our own keys give. */
LAM_CHECKED int lam_nrrd_read_header(lam_input *in, lam_header *header, lam_nrrd_layout *layout,
                                     lam_error *err);

LAM_CHECKED int lam_nrrd_write(lam_output *out, lam_voxels *voxels, lam_error *err);
