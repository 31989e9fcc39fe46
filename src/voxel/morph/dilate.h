/* Dilation and erosion of a mask by a ball. */
#pragma once

#include "voxel/volume.h"

/* Sets every voxel whose centre is within an ellipsoid about that of a set one. The radii are in
 * voxels, along each axis, and may be 0. Nothing outside the volume is set. The test is exact but
 * for one part in 20,000 of the radius, in favour of being within.
 *
 * Time grows with the surface times the square of the radius, so past about 50 voxels, work on a
 * coarser grid (voxel/regrid.h). */
const lam_volume *lam_mask_dilate(lam_scope *scope, const lam_volume *mask, lam_vec radii);

/* The same, by the Minkowski sum of that ellipsoid and a box. `box` is half of its sides. */
const lam_volume *lam_mask_dilate_rounded_box(lam_scope *scope, const lam_volume *mask,
                                              lam_vec radii, lam_vec box);

/* Clears every voxel within that ellipsoid of a clear one. Nothing outside the volume is clear. */
const lam_volume *lam_mask_erode(lam_scope *scope, const lam_volume *mask, lam_vec radii);

/* Refuses a ball that would take practically for ever, before any work. `what` is the length that
 * the user gave, which comes to `voxels` on its finest axis. */
LAM_CHECKED int lam_check_ball(const char *what, double voxels, lam_error *err);
