/* Fixed-point grid coordinates, and the exact intersections of rows with edges and triangles in
 * them. Each test is a few 128-bit products and one division. Callers fall back on these only
 * where floating point cannot decide. */
#include "voxel/grid_coords.h"

#include <assert.h>

#include "base/bytes.h"

enum { FIXED_POINT_BITS = 39, MAX_REACH_BITS = 30, LARGEST_NUMERATOR = 1 << 17 };

/* If the pitch is a fraction with a small numerator, as 0.3 and 25.4 / 600 are, that numerator
 * halved until it is under 2; else 1. The fraction is found as a continued one. */
static double step_for(double pitch)
{
    double numerator[2] = {1, 0}, denominator[2] = {0, 1};
    for (double rest = pitch; numerator[0] < LARGEST_NUMERATOR && denominator[0] < 1e9;) {
        if (numerator[0] > 0 &&
            fabs(pitch * denominator[0] - numerator[0]) < 0x1p-50 * numerator[0]) {
            int exponent;
            return 2 * frexp(numerator[0], &exponent);
        }
        const double term = floor(rest + 1e-7);
        const double next_numerator = term * numerator[0] + numerator[1],
                     next_denominator = term * denominator[0] + denominator[1];
        numerator[1] = numerator[0];
        denominator[1] = denominator[0];
        numerator[0] = next_numerator;
        denominator[0] = next_denominator;
        rest = rest > term ? 1 / (rest - term) : 1e18;
    }
    return 1;
}

int lam_grid_coords_init(lam_grid_coords *coords, const lam_grid *grid, lam_box box, lam_error *err)
{
    double reach = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double origin = grid->origin.at[axis];
        const double far = fmax(fabs(box.min.at[axis] - origin), fabs(box.max.at[axis] - origin));
        reach = fmax(reach, 1 + fmax(far / grid->pitch.at[axis], grid->size[axis]));
    }
    if (!(reach < 1 << MAX_REACH_BITS))
        return lam_fail(err, LAM_ELIMIT,
                        "the mesh reaches %.3g voxels from the grid's corner; the limit is 2^%d",
                        reach, MAX_REACH_BITS);
    int bits;
    frexp(2 * reach, &bits);
    coords->reach = ldexp(1, bits);
    coords->unit = ldexp(1, FIXED_POINT_BITS - bits);
    coords->rounder = 0x1.8p52 / coords->unit;
    coords->epsilon = 0.25 / coords->unit;
    for (int axis = 0; axis < 3; axis++) {
        double step = step_for(grid->pitch.at[axis]);
        if (fmod(step * coords->unit, 2) != 0) /* Half a step must be representable too. */
            step = 1;
        coords->origin[axis] = grid->origin.at[axis];
        coords->per_mm[axis] = step / grid->pitch.at[axis];
        coords->step[axis] = step;
        coords->per_step[axis] = 1 / step;
        coords->size[axis] = (int32_t)grid->size[axis];
    }
    return 0;
}

static lam_int128 to_fixed(const lam_grid_coords *coords, double place)
{
    return (int64_t)(place * coords->unit);
}

/* The ceiling of a quotient of fixed-point numbers, in voxels. */
static int32_t ceil_quotient(const lam_grid_coords *coords, lam_axis axis, lam_int128 numerator,
                             lam_int128 denominator)
{
    denominator *= to_fixed(coords, coords->step[axis]);
    assert(denominator != 0);
    const lam_int128 rest = numerator % denominator;
    return (int32_t)(numerator / denominator) + (rest != 0 && (rest > 0) == (denominator > 0));
}

int32_t lam_grid_coords_row(const lam_grid_coords *coords, lam_vec a, lam_vec b, double z)
{
    const lam_int128 rise = to_fixed(coords, b.z - a.z);
    const lam_int128 shift = to_fixed(coords, z - a.z) * to_fixed(coords, b.y - a.y);
    return ceil_quotient(coords, LAM_Y, to_fixed(coords, a.y) * rise + shift, rise);
}

int32_t lam_grid_coords_column(const lam_grid_coords *coords, lam_vec a, lam_vec b, lam_vec c,
                               double y, double z)
{
    const lam_int128 ux = to_fixed(coords, b.x - a.x), vx = to_fixed(coords, c.x - a.x);
    const lam_int128 uy = to_fixed(coords, b.y - a.y), vy = to_fixed(coords, c.y - a.y);
    const lam_int128 uz = to_fixed(coords, b.z - a.z), vz = to_fixed(coords, c.z - a.z);
    const lam_int128 nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const lam_int128 shift = ny * to_fixed(coords, y - a.y) + nz * to_fixed(coords, z - a.z);
    return ceil_quotient(coords, LAM_X, to_fixed(coords, a.x) * nx - shift, nx);
}
