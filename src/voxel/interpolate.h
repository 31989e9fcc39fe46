/* Grey values between the voxels of a volume, at the centres of another grid along the same axes.
 * The kernels are separable, so Z is done once for each layer and Y once for each row, both at the
 * old grid's pitch. A new voxel then costs two multiplications, or four for the cubic. */
#pragma once

#include "geom/affine.h"
#include "voxel/volume.h"

typedef enum { LAM_NEAREST = 1, LAM_LINEAR, LAM_CUBIC } lam_interpolation;
#define LAM_INTERPOLATIONS "nearest|linear|cubic"

typedef struct {
    lam_grid from, to;
    lam_affine turn; /* A rotation, from the old place to the new. Not used here. */
    lam_interpolation interpolation;
    uint32_t outside; /* The value where the old grid does not reach. */
} lam_resampling;

enum { LAM_MAX_TAPS = 4 };

/* The old voxels along one axis that a new one draws on. */
typedef struct {
    int count; /* 0 outside. */
    uint32_t index[LAM_MAX_TAPS];
    double weight[LAM_MAX_TAPS];
} lam_taps;

/* `place` counts old voxels from the grid's side. A centre on a face belongs to the voxel above. */
lam_taps lam_taps_at(double place, uint32_t size, lam_interpolation interpolation);

/* Those of a new voxel. */
lam_taps lam_taps_of(const lam_resampling *how, lam_axis axis, uint32_t index);

/* The nearest value that can be stored. */
static inline int32_t lam_stored_grey(double value)
{
    const double raised = value > 0 ? value + 0.5 : 0;
    return (int32_t)LAM_MIN(raised, UINT16_MAX);
}

/* What all threads share. The volume must outlive it. The interpolation is not the nearest. */
typedef struct lam_interpolation_grid lam_interpolation_grid;

lam_interpolation_grid *lam_interpolation_grid_new(const lam_volume *volume,
                                                   const lam_resampling *how, lam_error *err);
void lam_interpolation_grid_free(lam_interpolation_grid *grid); /* Accepts NULL. */

/* One for each thread. */
typedef struct lam_interpolator lam_interpolator;

lam_interpolator *lam_interpolator_new(const lam_interpolation_grid *grid, lam_error *err);
void lam_interpolator_free(lam_interpolator *interpolator); /* Accepts NULL. */

LAM_CHECKED int lam_interpolator_start_layer(lam_interpolator *interpolator, uint32_t z,
                                             lam_error *err);
void lam_interpolator_start_row(lam_interpolator *interpolator, uint32_t y);

/* The stored values of `count` voxels of that row. */
void lam_interpolator_read(const lam_interpolator *interpolator, uint32_t x, uint32_t count,
                           int32_t *values);

/* All the values on the new grid. */
const lam_volume *lam_interpolate(lam_scope *scope, const lam_interpolation_grid *grid);

/* The mask of solid[value] on the new grid, which is clear outside the old. The solid values are
 * one range, and the interpolation is linear: so only cells on the surface are looked into. */
const lam_volume *lam_interpolate_mask(lam_scope *scope, const lam_interpolation_grid *grid,
                                       const bool *solid);
