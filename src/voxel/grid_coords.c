#include "voxel/grid_coords.h"

#include "base/bytes.h"

enum { LATTICE_BITS = 39, MAX_REACH_BITS = 30, LARGEST_NUMERATOR = 1 << 17 };

/* If the pitch is a fraction with a small numerator, as 0.3 and 25.4 / 600 are, that numerator
 * halved until it is under 2; else 1. The fraction is found as a continued one. */
static double step_for(double pitch)
{
    double top[2] = {1, 0}, bottom[2] = {0, 1};
    for (double rest = pitch; top[0] < LARGEST_NUMERATOR && bottom[0] < 1e9;) {
        if (top[0] > 0 && fabs(pitch * bottom[0] - top[0]) < 0x1p-50 * top[0]) {
            int exponent;
            return 2 * frexp(top[0], &exponent);
        }
        const double term = floor(rest + 1e-7);
        const double next_top = term * top[0] + top[1], next_bottom = term * bottom[0] + bottom[1];
        top[1] = top[0];
        bottom[1] = bottom[0];
        top[0] = next_top;
        bottom[0] = next_bottom;
        rest = rest > term ? 1 / (rest - term) : 1e18;
    }
    return 1;
}

int lam_lattice_init(lam_lattice *lattice, const lam_grid *grid, lam_box box, lam_error *err)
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
    lattice->reach = ldexp(1, bits);
    lattice->unit = ldexp(1, LATTICE_BITS - bits);
    lattice->rounder = 0x1.8p52 / lattice->unit;
    lattice->hair = 0.25 / lattice->unit;
    for (int axis = 0; axis < 3; axis++) {
        double step = step_for(grid->pitch.at[axis]);
        if (fmod(step * lattice->unit, 2) != 0) /* Half a step must be on the lattice too. */
            step = 1;
        lattice->origin[axis] = grid->origin.at[axis];
        lattice->per_mm[axis] = step / grid->pitch.at[axis];
        lattice->step[axis] = step;
        lattice->per_step[axis] = 1 / step;
        lattice->size[axis] = (int32_t)grid->size[axis];
    }
    return 0;
}

static lam_int128 whole(const lam_lattice *lattice, double place)
{
    return (int64_t)(place * lattice->unit);
}

/* The ceiling of a quotient of lattice units, in voxels. */
static int32_t ceil_quotient(const lam_lattice *lattice, lam_axis axis, lam_int128 top,
                             lam_int128 bottom)
{
    bottom *= whole(lattice, lattice->step[axis]);
    const lam_int128 rest = top % bottom;
    return (int32_t)(top / bottom) + (rest != 0 && (rest > 0) == (bottom > 0));
}

int32_t lam_lattice_row(const lam_lattice *lattice, lam_vec a, lam_vec b, double z)
{
    const lam_int128 rise = whole(lattice, b.z - a.z);
    const lam_int128 shift = whole(lattice, z - a.z) * whole(lattice, b.y - a.y);
    return ceil_quotient(lattice, LAM_Y, whole(lattice, a.y) * rise + shift, rise);
}

int32_t lam_lattice_column(const lam_lattice *lattice, lam_vec a, lam_vec b, lam_vec c, double y,
                           double z)
{
    const lam_int128 ux = whole(lattice, b.x - a.x), vx = whole(lattice, c.x - a.x);
    const lam_int128 uy = whole(lattice, b.y - a.y), vy = whole(lattice, c.y - a.y);
    const lam_int128 uz = whole(lattice, b.z - a.z), vz = whole(lattice, c.z - a.z);
    const lam_int128 nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const lam_int128 shift = ny * whole(lattice, y - a.y) + nz * whole(lattice, z - a.z);
    return ceil_quotient(lattice, LAM_X, whole(lattice, a.x) * nx - shift, nx);
}
