/* Operations on the shape of a solid, which stands in empty space without end. Voxels of the solid,
 * and those of a void, are connected by their faces. */
#pragma once

#include "voxel/volume.h"

typedef enum {
    LAM_SHAPE_OPEN,
    LAM_SHAPE_CLOSE,
    LAM_SHAPE_DILATE,
    LAM_SHAPE_ERODE,
    LAM_SHAPE_LARGEST,
    LAM_SHAPE_FILL_VOIDS
} lam_shape_operation;
#define LAM_SHAPE_OPERATIONS "open|close|dilate|erode|largest|fill-voids"

enum { LAM_MAX_SHAPE_STEPS = 64 };

typedef struct {
    lam_shape_operation operation;
    double radius; /* Of the ball, in mm; 0 for those that have none. */
} lam_shape_step;

typedef struct {
    size_t count;
    lam_shape_step at[LAM_MAX_SHAPE_STEPS];
} lam_shape_steps;

/* A length in mm, in voxels along each axis. */
static inline lam_vec lam_in_voxels(double length, const lam_grid *grid)
{
    return lam_xyz(length / grid->pitch.x, length / grid->pitch.y, length / grid->pitch.z);
}

/* Applies the steps in order to a mask on `grid`. The grid grows by whole voxels, just as far as
 * the result needs. If it is `fixed`, what lies beyond it is cut off, with a warning. */
const lam_volume *lam_mask_reshape(lam_scope *scope, const lam_volume *mask,
                                   const lam_shape_steps *steps, bool fixed, lam_grid *grid);

/* Moves a volume to another grid that is aligned with its own. New voxels get the value `outside`.
 */
const lam_volume *lam_volume_reframe(lam_scope *scope, const lam_volume *volume,
                                     const lam_grid *from, const lam_grid *to, uint32_t outside);
