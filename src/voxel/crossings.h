/* Where the rows of a grid pass through triangles. A row is the line through its voxels' centres.
 *
 * The result is exact. A centre on the surface counts as the point just beside it in +X; if that
 * is on the surface too, in +Y; and then in +Z. So boxes hold their low faces and not their high
 * ones, and solids that touch share no voxel and leave none out. */
#pragma once

#include "model/grid.h"
#include "model/mesh.h"

/* The grid's own coordinates, in which centres are whole numbers. Corners are rounded to 39 bits
 * of the largest, so that exact tests fit in 128 bits. A float has 24. */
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

/* One crossing: the first voxel past it, its row, its body, and whether the row leaves there. */
typedef uint64_t lam_crossing;

enum { LAM_CROSSING_BITS = 20 };
_Static_assert(LAM_MAX_AXIS >> LAM_CROSSING_BITS == 0, "a place must fit its field");

static inline uint32_t lam_crossing_x(lam_crossing crossing)
{
    return (uint32_t)crossing & ((1U << LAM_CROSSING_BITS) - 1);
}

static inline uint32_t lam_crossing_y(lam_crossing crossing)
{
    return lam_crossing_x(crossing >> LAM_CROSSING_BITS);
}

static inline uint32_t lam_crossing_body(lam_crossing crossing)
{
    return (uint32_t)(crossing >> 2 * LAM_CROSSING_BITS) & 0x7fffff;
}

/* What it adds to the winding number: 1 going in, -1 going out. */
static inline int32_t lam_crossing_turn(lam_crossing crossing)
{
    return 1 - 2 * (int32_t)(crossing >> 63);
}

typedef LAM_ARRAY(lam_crossing) lam_crossings;

/* Appends the crossings of some triangles with some layers, in no order. by_layer[0] takes those
 * of the first layer. */
int lam_cross_triangles(const lam_lattice *lattice, const lam_mesh *mesh, const uint32_t *triangles,
                        size_t count, lam_span layers, lam_crossings *by_layer, lam_error *err);
