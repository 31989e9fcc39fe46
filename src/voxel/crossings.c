/* Each place is found in floating point, with a bound on its error. Only one that comes closer to
 * a whole number than that bound is worked out again in integers. */
#include "voxel/crossings.h"

enum { LATTICE_BITS = 39, MOST_REACH_BITS = 30, LOOK_AHEAD = 8 };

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

/* A corner on the lattice. */
typedef struct {
    double x, y, z;
} point;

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

/* The first row at or beyond where the edge from a up to b meets layer z. */
__attribute__((noinline)) static int32_t exact_row(const lam_lattice *lattice, const point *a,
                                                   const point *b, double z)
{
    const lam_int128 rise = whole(lattice, b->z - a->z);
    const lam_int128 shift = whole(lattice, z - a->z) * whole(lattice, b->y - a->y);
    return ceil_quotient(lattice, whole(lattice, a->y) * rise + shift, rise);
}

/* The first voxel at or beyond where the plane of a, b and c meets row y of layer z. */
__attribute__((noinline)) static int32_t exact_column(const lam_lattice *lattice, const point *a,
                                                      const point *b, const point *c, double y,
                                                      double z)
{
    const lam_int128 ux = whole(lattice, b->x - a->x), vx = whole(lattice, c->x - a->x);
    const lam_int128 uy = whole(lattice, b->y - a->y), vy = whole(lattice, c->y - a->y);
    const lam_int128 uz = whole(lattice, b->z - a->z), vz = whole(lattice, c->z - a->z);
    const lam_int128 nx = uy * vz - uz * vy, ny = uz * vx - ux * vz, nz = ux * vy - uy * vx;
    const lam_int128 shift = ny * whole(lattice, y - a->y) + nz * whole(lattice, z - a->z);
    return ceil_quotient(lattice, whole(lattice, a->x) * nx - shift, nx);
}

/* Gives the ceiling of a place that is known to within `error`, or false if that leaves doubt. */
static inline bool sure_ceiling(double place, double error, int32_t *ceiling)
{
    const double shifted = place + 0x1.8p52; /* Its low bits are now the nearest whole number. */
    const double beyond = place - (shifted - 0x1.8p52);
    *ceiling = (int32_t)(lam_get_le32(&shifted) + (beyond > 0));
    return fabs(beyond) > error;
}

static inline int32_t within(int32_t value, int32_t high)
{
    value = value < 0 ? 0 : value;
    return value > high ? high : value;
}

/* The corners from the lowest up, and whether that reverses them, by which of z0 > z1, z0 > z2
 * and z1 > z2 hold. Two of the eight cases cannot occur. */
static const struct {
    uint8_t low, middle, high, reversed;
} rising[8] = {{0, 1, 2, 0}, {1, 0, 2, 1}, {0},          {1, 2, 0, 0},
               {0, 2, 1, 1}, {0},          {2, 0, 1, 0}, {2, 1, 0, 1}};

static inline int cross_triangle(const lam_lattice *lattice, const uint8_t *triangle,
                                 lam_crossing body, lam_span layers, lam_crossings *by_layer,
                                 lam_error *err)
{
    point corner[3];
#pragma GCC unroll 3
    for (size_t i = 0; i < 3; i++) {
        float mm[3];
        memcpy(mm, triangle + i * sizeof mm, sizeof mm);
        corner[i] = (point){lam_lattice_place(lattice, LAM_X, mm[0]),
                            lam_lattice_place(lattice, LAM_Y, mm[1]),
                            lam_lattice_place(lattice, LAM_Z, mm[2])};
    }
    const int order = (corner[0].z > corner[1].z) | (corner[0].z > corner[2].z) << 1 |
                      (corner[1].z > corner[2].z) << 2;
    const point *const edge_start[2] = {&corner[rising[order].low], &corner[rising[order].middle]};
    const point *a = edge_start[0], *b = edge_start[1], *c = &corner[rising[order].high];
    const int32_t first = lam_ceil_within(a->z, (int32_t)layers.first, (int32_t)layers.end);
    const int32_t end = lam_ceil_within(c->z, (int32_t)layers.first, (int32_t)layers.end);

    const point u = {b->x - a->x, b->y - a->y, b->z - a->z};
    const point v = {c->x - a->x, c->y - a->y, c->z - a->z};
    const double long_slope = v.y / v.z;
    const double short_slope[2] = {u.y / u.z, (c->y - b->y) / (c->z - b->z)};
    const double per_nx = 1 / (u.y * v.z - u.z * v.y);
    const double x_per_y = (u.x * v.z - u.z * v.x) * per_nx;
    const double x_per_z = (u.y * v.x - u.x * v.y) * per_nx;

    /* Both bounds are generous: the true errors are under a quarter of them. */
    const double row_error = 0x1p-47 * lattice->reach;
    const double box_volume = (fabs(u.x) + fabs(v.x)) * (fabs(u.y) + fabs(v.y)) * v.z;
    const double column_error = row_error + 0x1p-46 * box_volume * fabs(per_nx);

    for (int32_t layer = first; layer < end; layer++) {
        const double z = layer;
        const int upper = z >= b->z;
        const point *from = edge_start[upper];
        int32_t at_long, at_short;
        if (!sure_ceiling(a->y + (z - a->z) * long_slope, row_error, &at_long))
            at_long = exact_row(lattice, a, c, z);
        if (!sure_ceiling(from->y + (z - from->z) * short_slope[upper], row_error, &at_short))
            at_short = exact_row(lattice, from, upper ? c : b, z);
        const int32_t low = within(LAM_MIN(at_long, at_short), lattice->size[LAM_Y]);
        const int32_t high = within(LAM_MAX(at_long, at_short), lattice->size[LAM_Y]);

        lam_crossings *list = &by_layer[(uint32_t)layer - layers.first];
        if (LAM_RESERVE(list, list->count + (size_t)(high - low), err) < 0)
            return -1;
        lam_crossing *next = list->at + list->count;
        list->count += (size_t)(high - low);
        const lam_crossing leaves = (at_short > at_long) ^ rising[order].reversed;
        const double x_in_layer = a->x + x_per_z * (z - a->z);
        for (int32_t y = low; y < high; y++) {
            int32_t x;
            if (!sure_ceiling(x_in_layer + x_per_y * (y - a->y), column_error, &x))
                x = exact_column(lattice, a, b, c, y, z);
            *next++ = leaves << 63 | body | (lam_crossing)y << LAM_CROSSING_BITS |
                      (lam_crossing)within(x, lattice->size[LAM_X]);
        }
    }
    return 0;
}

int lam_cross_triangles(const lam_lattice *lattice, const lam_mesh *mesh, const uint32_t *triangles,
                        size_t count, lam_span layers, lam_crossings *by_layer, lam_error *err)
{
    const lam_lattice local = *lattice;
    size_t body = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count)
            __builtin_prefetch(mesh->triangles + triangles[i + LOOK_AHEAD] * mesh->stride + 18);
        const size_t index = triangles[i];
        if (index < mesh->bodies.at[body].first || index >= mesh->bodies.at[body].end)
            body = lam_mesh_body_of(mesh, index);
        if (cross_triangle(&local, mesh->triangles + index * mesh->stride,
                           (lam_crossing)body << 2 * LAM_CROSSING_BITS, layers, by_layer, err) < 0)
            return -1;
    }
    return 0;
}
