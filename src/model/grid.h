/* The grid that voxels stand on. */
#pragma once

#include <stdint.h>

#include "base/error.h"
#include "geom/vec.h"

enum { LAM_MAX_AXIS = 1000000, LAM_DEFAULT_RESOLUTION = 512 };
#define LAM_MAX_LAYER_VOXELS 4e9
#define LAM_MAX_VOXELS 1e13

/* Voxel (i, j, k) has its centre at origin + (i + 1/2, j + 1/2, k + 1/2) times the pitch. */
typedef struct {
    uint32_t size[3];
    lam_vec pitch, origin;
} lam_grid;

/* Layers `first` to `end` - 1. */
typedef struct {
    uint32_t first, end;
} lam_span;

/* Lays a grid from the low corner of a box, with as many voxels per axis as there are centres in
 * the box, and at least one. A centre on the box's high side is outside. */
LAM_CHECKED int lam_grid_fit(lam_grid *grid, lam_box box, lam_vec pitch, lam_error *err);

/* Refuses a grid that is past the limits, or whose pitch or origin makes no sense. */
LAM_CHECKED int lam_grid_check(const lam_grid *grid, lam_error *err);

/* Refuses, in the name of a format, voxels that are not cubes. */
LAM_CHECKED int lam_grid_need_cubes(const lam_grid *grid, const char *format, lam_error *err);

/* The fraction of a voxel that a point must keep from a voxel's centre to stay off it as a float,
 * along the axes up to `last`. Refuses a grid that lies too far out for floats to show its voxels.
 */
LAM_CHECKED int lam_grid_float_margin(const lam_grid *grid, lam_axis last, double *margin,
                                      lam_error *err);

/* Whether they are the same but for rounding. */
bool lam_grids_match(const lam_grid *a, const lam_grid *b);

lam_box lam_grid_box(const lam_grid *grid);

static inline double lam_grid_centre(const lam_grid *grid, lam_axis axis, uint32_t index)
{
    return grid->origin.at[axis] + (index + 0.5) * grid->pitch.at[axis];
}

static inline double lam_voxel_volume(const lam_grid *grid)
{
    return grid->pitch.x * grid->pitch.y * grid->pitch.z;
}
