#include "voxel/lattice.h"

#include "base/bytes.h"

enum { LATTICE_BITS = 39, MOST_REACH_BITS = 30 };

int lam_lattice_init(lam_lattice *lattice, const lam_grid *grid, lam_box box, lam_error *err)
{
    double reach = 1;
    for (int axis = 0; axis < 3; axis++) {
        const double origin = grid->origin.at[axis], per_mm = 1 / grid->pitch.at[axis];
        lattice->origin[axis] = origin;
        lattice->per_mm[axis] = per_mm;
        lattice->size[axis] = (int32_t)grid->size[axis];
        const double far = fmax(fabs(box.min.at[axis] - origin), fabs(box.max.at[axis] - origin));
        reach = fmax(reach, 1 + fmax(far * per_mm, grid->size[axis]));
    }
    if (!(reach < 1 << MOST_REACH_BITS))
        return lam_fail(err, LAM_ELIMIT,
                        "the mesh reaches %.3g voxels from the grid's corner; the limit is 1e9",
                        reach);
    int bits;
    frexp(reach, &bits);
    lattice->reach = ldexp(1, bits);
    lattice->unit = ldexp(1, LATTICE_BITS - bits);
    lattice->rounder = 0x1.8p52 / lattice->unit;
    return 0;
}

static lam_int128 whole(const lam_lattice *lattice, double place)
{
    return (int64_t)(place * lattice->unit);
}

/* The ceiling of a quotient of lattice units, in voxels. */
static int32_t ceil_quotient(const lam_lattice *lattice, lam_int128 top, lam_int128 bottom)
{
    bottom *= whole(lattice, 1);
    const lam_int128 rest = top % bottom;
    return (int32_t)(top / bottom) + (rest != 0 && (rest > 0) == (bottom > 0));
}

int32_t lam_lattice_row(const lam_lattice *lattice, lam_vec a, lam_vec b, double z)
{
    const lam_int128 rise = whole(lattice, b.z - a.z);
    const lam_int128 shift = whole(lattice, z - a.z) * whole(lattice, b.y - a.y);
    return ceil_quotient(lattice, whole(lattice, a.y) * rise + shift, rise);
}

int32_t lam_lattice_column(const lam_lattice *lattice, lam_vec a, lam_vec b, lam_vec c, double y,
                           double z)
{
    const lam_int128 ux = whole(lattice, b.x - a.x), vx = whole(lattice, c.x - a.x);
    const lam_int128 uy = whole(lattice, b.y - a.y), vy = whole(lattice, c.y - a.y);
    const lam_int128 uz = whole(lattice, b.z - a.z), vz = whole(lattice, c.z - a.z);
    const lam_int128 nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const lam_int128 shift = ny * whole(lattice, y - a.y) + nz * whole(lattice, z - a.z);
    return ceil_quotient(lattice, whole(lattice, a.x) * nx - shift, nx);
}
