/* Where a ball fits. A ball of many voxels is tried on coarser cells, which keeps it quick; that
 * can make a space seem narrower by up to 6% of the ball's diameter. */
#pragma once

#include "voxel/regrid.h"

typedef struct {
    lam_regridding cells;
    lam_vec radii; /* In cells. */
    double grain;  /* The largest side of a cell, as a fraction of the radius. */
} lam_ball;

/* `radii` are in voxels, and above 0. The ball may stand outside the grid if `open_outside`. */
lam_ball lam_ball_make(lam_vec radii, bool open_outside);

/* The cells where the centre of a ball of `scale` times the radius can be. */
const lam_volume *lam_ball_centres(lam_scope *scope, const lam_ball *ball,
                                   const lam_volume *blocked, double scale);

/* The cells within `scale` times the radius of some cells. */
const lam_volume *lam_ball_around(lam_scope *scope, const lam_ball *ball, const lam_volume *cells,
                                  double scale);

/* The cells that the whole ball covers from those centres, with a margin for the grain. */
const lam_volume *lam_ball_swept(lam_scope *scope, const lam_ball *ball, const lam_volume *centres);
