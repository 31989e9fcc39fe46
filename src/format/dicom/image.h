/* What the tags of one DICOM file mean: how its pixels are stored, and where its frames lie. */
#pragma once

#include "format/dicom/tags.h"
#include "geom/vec.h"

/* A sample is a stored value, less 2^31 if that has 32 bits and no sign. */
typedef struct {
    uint32_t columns, rows, frames;
    uint32_t width;       /* Of a pixel, in bytes. */
    uint32_t bits, shift; /* The stored bits, and those unused below them. */
    bool is_signed, run_length;
    bool swapped;       /* The two bytes of each word change places. */
    uint32_t length;    /* Of the element that holds the pixels. */
    int32_t padding[2]; /* Samples from the first to the second are outside the scan. */
} lam_dicom_pixels;

/* What is not as it should be, but does not stop us. */
enum {
    LAM_DICOM_NO_POSITION = 1 << 0,
    LAM_DICOM_NO_FRAME_POSITIONS = 1 << 1,
    LAM_DICOM_NO_ORIENTATION = 1 << 2,
    LAM_DICOM_NO_SPACING = 1 << 3,
    LAM_DICOM_INVERTED = 1 << 4,
    LAM_DICOM_LOOKUP_TABLE = 1 << 5,
};

typedef struct lam_dicom_image lam_dicom_image;

typedef struct {
    const lam_dicom_image *image;
    uint32_t index;          /* In its file. */
    lam_vec position;        /* Of the centre of the first pixel. */
    lam_vec direction[2];    /* Along a row, and down a column. */
    double spacing[2];       /* In those directions. */
    double thickness;        /* 0 if none is stated. */
    double slope, intercept; /* From a sample to its value. */
    double time;

    double depth;   /* Its place in a stack, once it is in one. */
    uint32_t stack; /* The same for all the frames that are parallel and alike. */
} lam_dicom_frame;

/* All zero is a file that holds no image. */
struct lam_dicom_image {
    lam_dicom_pixels pixels;
    lam_dicom_frame *frames; /* As many as `pixels` says. Free it. */
    uint64_t series_key, instance_key;
    double series, acquisition, echo, instance; /* Numbers; 0 if not stated. */
    double dose_scale;
    char modality[8]; /* One that we know, or empty. */
    bool scout;
    unsigned warnings;
    char refusal[200]; /* Why it cannot be read, or empty. That only matters if it is chosen. */
};

/* Reads up to the pixels: 1, or 0 if the file has no image. `image` must not move afterwards. */
LAM_CHECKED int lam_dicom_read_image(lam_input *in, lam_dicom_image *image, lam_error *err);

static inline lam_vec lam_dicom_normal(const lam_dicom_frame *frame)
{
    return lam_unit_vec(lam_cross(frame->direction[0], frame->direction[1]));
}

/* The axis that a direction is nearest to. */
static inline lam_axis lam_dicom_axis(lam_vec direction)
{
    const lam_axis flat = fabs(direction.x) > fabs(direction.y) ? LAM_X : LAM_Y;
    return fabs(direction.at[flat]) > fabs(direction.z) ? flat : LAM_Z;
}
