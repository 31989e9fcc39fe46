/* A value for every direction, on a grid of longitude (anticlockwise from +X) and latitude. */
#pragma once

#include "geom/vec.h"

enum {
    LAM_MAP_STEP = 3,
    LAM_MAP_COLUMNS = 360 / LAM_MAP_STEP,
    LAM_MAP_ROWS = 180 / LAM_MAP_STEP + 1
};

/* Row 0 is +Z, and column 0 is at longitude -180. */
typedef struct {
    double value[LAM_MAP_ROWS][LAM_MAP_COLUMNS];
    double overflow[LAM_MAP_ROWS][LAM_MAP_COLUMNS]; /* Above 0 where the part does not fit. */
    bool larger_is_better;
} lam_direction_map;

/* The direction at a place on the grid, which may be between its points. */
static inline lam_vec lam_map_direction(double column, double row)
{
    const double longitude = lam_radians(LAM_MAP_STEP * column - 180),
                 down = lam_radians(LAM_MAP_STEP * row);
    return lam_xyz(sin(down) * cos(longitude), sin(down) * sin(longitude), cos(down));
}
