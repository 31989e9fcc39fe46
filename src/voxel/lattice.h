/* A grid's own coordinates, in which voxel centres are whole numbers, and exact tests in them. */
#pragma once

#include "model/grid.h"

/* Corners are rounded to 39 bits of the largest coordinate, so that exact tests fit in 128 bits.
 * A float has 24. */
typedef struct {
    double origin[3], per_mm[3];
    int32_t size[3];
    double rounder; /* Adding this and taking it away rounds to those bits. */
    double unit;    /* Times this, a rounded coordinate is whole. */
    double reach;   /* No coordinate is larger. */
} lam_lattice;

/* `box` holds every triangle that will be crossed. */
int lam_lattice_init(lam_lattice *lattice, const lam_grid *grid, lam_box box, lam_error *err);

static inline double lam_lattice_place(const lam_lattice *lattice, int axis, float mm)
{
    const double place = ((double)mm - lattice->origin[axis]) * lattice->per_mm[axis] - 0.5;
    return (place + lattice->rounder) - lattice->rounder;
}

/* The first whole number at or above `place`, kept between `low` and `high`. */
static inline int32_t lam_ceil_within(double place, int32_t low, int32_t high)
{
    int32_t whole = (int32_t)place;
    whole += whole < place;
    whole = whole < low ? low : whole;
    return whole > high ? high : whole;
}

/* The first row at or beyond where the edge from a up to b meets layer z. */
int32_t lam_lattice_row(const lam_lattice *lattice, lam_vec a, lam_vec b, double z);

/* The first voxel at or beyond where the triangle a, b, c meets row y of layer z, as it must. */
int32_t lam_lattice_column(const lam_lattice *lattice, lam_vec a, lam_vec b, lam_vec c, double y,
                           double z);
