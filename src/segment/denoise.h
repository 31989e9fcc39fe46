/* Filters that take the noise out of grey values. Lengths are in voxels, along each axis. Beyond
 * the volume is 0 if `empty_outside`, and else a copy of the nearest voxel. */
#pragma once

#include "voxel/volume.h"

/* A Gaussian is cut off at so many standard deviations. */
enum { LAM_GAUSSIAN_REACH = 4 };

typedef struct {
    lam_vec sigmas;
    bool empty_outside;
    /* A blurred value v is rounded to (v - least) * gain, which must fit 16 bits. That keeps the
     * fractions of values that use only part of the scale. */
    uint32_t min, gain;
} lam_blur;

const lam_volume *lam_volume_blur(lam_scope *scope, const lam_volume *volume, const lam_blur *blur);

/* The median of the voxels whose centres are within an ellipsoid. Refuses one of more than 65,535
 * voxels; the time follows their number. */
const lam_volume *lam_volume_median(lam_scope *scope, const lam_volume *volume, lam_vec radii,
                                    bool empty_outside);
