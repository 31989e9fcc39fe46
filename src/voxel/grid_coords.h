/* A grid's own coordinates, and exact tests in them.
 *
 * The centre of voxel i stands at i times `step`, a number from 1 to 2 that is chosen so that round
 * millimetres become binary fractions: at a pitch of 0.3 it is 1.5. Corners are then rounded to 39
 * bits of the largest coordinate, so that exact tests fit in 128 bits. A float has 24. */
#pragma once

#include "model/grid.h"

typedef struct {
    double origin[3], per_mm[3];
    double step[3], per_step[3];
    int32_t size[3];
    double rounder; /* Adding this and taking it away rounds to those bits. */
    double unit;    /* Times this, a rounded coordinate is whole. */
    double epsilon; /* Less than any two rounded coordinates differ, and more than any rounding. */
    double reach;   /* No coordinate is larger. */
} lam_grid_coords;

/* `box` holds every triangle that will be crossed. */
LAM_CHECKED int lam_grid_coords_init(lam_grid_coords *coords, const lam_grid *grid, lam_box box,
                                     lam_error *err);

/* The coordinate of `mm`, which is a double or a vector of them. */
#define LAM_GRID_COORD(coords, axis, mm)                                                           \
    ((((mm) - (coords)->origin[axis]) * (coords)->per_mm[axis] +                                   \
      ((coords)->rounder - 0.5 * (coords)->step[axis])) -                                          \
     (coords)->rounder)

/* The first layer at or above the coordinate z, kept between `low` and `high`. */
static inline int32_t lam_grid_coords_layer(const lam_grid_coords *coords, double z, int32_t low,
                                            int32_t high)
{
    const double place = z * coords->per_step[LAM_Z] - coords->epsilon;
    int32_t whole = (int32_t)place;
    whole += whole < place;
    whole = whole < low ? low : whole;
    return whole > high ? high : whole;
}

/* The first row at or beyond where the edge from a up to b passes the coordinate z. */
int32_t lam_grid_coords_row(const lam_grid_coords *coords, lam_vec a, lam_vec b, double z);

/* The first voxel at or beyond where the triangle a, b, c meets the line at y and z, as it must. */
int32_t lam_grid_coords_column(const lam_grid_coords *coords, lam_vec a, lam_vec b, lam_vec c,
                               double y, double z);
