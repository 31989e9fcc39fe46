/* Scan conversion of triangles: for each layer that a triangle reaches, the rows between its
 * edges, and for each of those the voxel at which the row passes through it. Time is linear in
 * the triangles, the layers that each reaches, and the crossings.
 *
 * Each coordinate is found in floating point, with a bound on its error. Only one that comes
 * closer to a whole number than that bound is worked out again in integers, so the result is
 * exact.
 *
 * Triangles are prepared four at a time, and each is then crossed four layers at a time. */
#include "voxelize/crossings.h"

#include <assert.h>

#include "base/simd.h"

enum { LANES = LAM_CROSSING_LANES, GROUPS = 4, BLOCK = GROUPS * LANES };

typedef double lanes __attribute__((vector_size(8 * LANES)));
typedef float float_lanes __attribute__((vector_size(4 * LANES)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * LANES)));

/* The bit of a crossing at which the row leaves the solid. It is also a double's sign. */
#define LEAVES ((lam_row_crossing)1 << 63)
/* Adding this to a double rounds it to a whole number. */
#define ROUNDER 0x1.8p52

/* These are macros because how wide vectors are passed to a function depends on the processor. */
#define SELECT(first, a, b) ((lanes)(((first) & (lane_bits)(a)) | (~(first) & (lane_bits)(b))))
#define ABS(value) ((lanes)((lane_bits)(value) & ~LEAVES))
#define NEAREST(value) (((value) + ROUNDER) - ROUNDER)
#define TO_INTEGER(value) ((lane_bits)((value) + 0x1p52) & 0xffffffffffU)

/* A point in each lane. */
typedef struct {
    lanes x, y, z;
} points;

/* A triangle in each lane. Its long edge runs from a to c, and the short ones by way of b. */
typedef struct {
    points a, b, c;                             /* From the lowest up. */
    lanes long_slope, lower_slope, upper_slope; /* Of those edges, in rows per unit of Z. */
    lanes x_per_y, x_per_z;                     /* Of its plane, in voxels per unit. */
    lanes column_error;
    lane_bits tag;     /* Of a crossing in a layer where the long edge has the greater Y. */
    lane_bits in_grid; /* It lies over the grid. */
} triangle_group;

static inline double row_error(const lam_grid_coords *coords)
{
    return 0x1p-47 * coords->reach;
}

static inline lam_vec lane_of(const points *all, int lane)
{
    return lam_xyz(all->x[lane], all->y[lane], all->z[lane]);
}

/* One coordinate of four triangles. */
static inline void convert(lanes *to, const lam_grid_coords *coords, const lam_triangle four[LANES],
                           int corner, int axis)
{
    const float_lanes mm = {four[0].corner[corner][axis], four[1].corner[corner][axis],
                            four[2].corner[corner][axis], four[3].corner[corner][axis]};
    *to = LAM_GRID_COORD(coords, axis, __builtin_convertvector(mm, lanes));
}

static inline void convert_corner(triangle_group *self, points *to, const lam_grid_coords *coords,
                                  const lam_triangle four[LANES], int corner)
{
    convert(&to->x, coords, four, corner, LAM_X);
    convert(&to->y, coords, four, corner, LAM_Y);
    convert(&to->z, coords, four, corner, LAM_Z);
    const double *step = coords->step;
    self->in_grid &=
        (lane_bits)(to->x > -1) & (lane_bits)(to->x <= coords->size[LAM_X] * step[LAM_X]) &
        (lane_bits)(to->y > -1) & (lane_bits)(to->y <= coords->size[LAM_Y] * step[LAM_Y]);
}

/* Exchanging two corners turns a triangle over. */
static inline void sort_corners(triangle_group *self, points *low, points *high)
{
    const lane_bits swap = (lane_bits)(low->z > high->z);
    const points p = *low, q = *high;
    *low = (points){SELECT(swap, q.x, p.x), SELECT(swap, q.y, p.y), SELECT(swap, q.z, p.z)};
    *high = (points){SELECT(swap, p.x, q.x), SELECT(swap, p.y, q.y), SELECT(swap, p.z, q.z)};
    self->tag ^= swap & LEAVES;
}

static inline void prepare(triangle_group *self, const lam_grid_coords *coords,
                           const lam_triangle four[LANES])
{
    self->tag = (lane_bits){0};
    self->in_grid = ~self->tag;
    convert_corner(self, &self->a, coords, four, 0);
    convert_corner(self, &self->b, coords, four, 1);
    convert_corner(self, &self->c, coords, four, 2);
    sort_corners(self, &self->a, &self->b);
    sort_corners(self, &self->b, &self->c);
    sort_corners(self, &self->a, &self->b);

    const points a = self->a, b = self->b, c = self->c;
    const points u = {b.x - a.x, b.y - a.y, b.z - a.z}, v = {c.x - a.x, c.y - a.y, c.z - a.z};
    /* A horizontal edge gets no number for its slope, but no layer uses it. */
    const double per_row = coords->per_step[LAM_Y];
    self->long_slope = v.y * per_row / v.z;
    self->lower_slope = u.y * per_row / u.z;
    self->upper_slope = (c.y - b.y) * per_row / (c.z - b.z);
    const lanes per_nx = coords->per_step[LAM_X] / (u.y * v.z - u.z * v.y);
    self->x_per_y = (u.x * v.z - u.z * v.x) * per_nx;
    self->x_per_z = (u.y * v.x - u.x * v.y) * per_nx;

    /* This bound and that for rows are several times what the roundings can add up to. */
    const lanes box_volume = (ABS(u.x) + ABS(v.x)) * (ABS(u.y) + ABS(v.y)) * v.z;
    self->column_error = row_error(coords) + 0x1p-46 * box_volume * ABS(per_nx);
}

/* Gives the ceiling of a coordinate known to within `error`, or false if it is uncertain. */
static inline bool sure_ceiling(double at, double error, int32_t *ceiling)
{
    const double shifted = at + ROUNDER; /* Its low bits are now the nearest whole number. */
    const double beyond = at - (shifted - ROUNDER);
    *ceiling = (int32_t)(lam_get_le32(&shifted) + (beyond > 0));
    return fabs(beyond) > error;
}

static inline int32_t clamped(int32_t value, int32_t high)
{
    value = value < 0 ? 0 : value;
    return value > high ? high : value;
}

/* One triangle, on its way into the lists. */
typedef struct {
    const lam_grid_coords *coords;
    const triangle_group *group;
    int lane;
    lam_row_crossing tag;
} triangle_ref;

/* Appends the crossings with rows `low` to `high` - 1 of the layer at the coordinate z. */
static inline int cross_rows(triangle_ref self, double z, int32_t low, int32_t high,
                             lam_row_crossings *list, lam_error *err)
{
    if (LAM_RESERVE(list, list->count + (size_t)(high - low), err) < 0)
        return -1;
    lam_row_crossing *next = list->at + list->count;
    list->count += (size_t)(high - low);
    const triangle_group *all = self.group;
    const lam_vec a = lane_of(&all->a, self.lane);
    const double x_in_layer =
        a.x * self.coords->per_step[LAM_X] + all->x_per_z[self.lane] * (z - a.z);
    const double x_per_y = all->x_per_y[self.lane], error = all->column_error[self.lane];
    for (int32_t row = low; row < high; row++) {
        const double y = row * self.coords->step[LAM_Y];
        int32_t x;
        if (!sure_ceiling(x_in_layer + x_per_y * (y - a.y), error, &x))
            x = lam_grid_coords_column(self.coords, a, lane_of(&all->b, self.lane),
                                       lane_of(&all->c, self.lane), y, z);
        *next++ = self.tag | (lam_row_crossing)row << LAM_CROSSING_BITS |
                  (lam_row_crossing)clamped(x, self.coords->size[LAM_X]);
    }
    return 0;
}

static inline int32_t first_row(const lam_grid_coords *coords, lam_vec from, lam_vec to,
                                double slope, double z)
{
    int32_t row;
    if (!sure_ceiling(from.y * coords->per_step[LAM_Y] + (z - from.z) * slope, row_error(coords),
                      &row))
        row = lam_grid_coords_row(coords, from, to, z);
    return clamped(row, coords->size[LAM_Y]);
}

/* The scalar path, which handles every case. */
static int cross_layer(triangle_ref self, double z, lam_row_crossings *list, lam_error *err)
{
    const triangle_group *all = self.group;
    const int i = self.lane;
    const lam_vec a = lane_of(&all->a, i), b = lane_of(&all->b, i), c = lane_of(&all->c, i);
    const int32_t at_long = first_row(self.coords, a, c, all->long_slope[i], z);
    const int32_t at_short = z < b.z ? first_row(self.coords, a, b, all->lower_slope[i], z)
                                     : first_row(self.coords, b, c, all->upper_slope[i], z);
    self.tag ^= at_short > at_long ? LEAVES : 0;
    return cross_rows(self, z, LAM_MIN(at_long, at_short), LAM_MAX(at_long, at_short), list, err);
}

/* The vector path, for a triangle over the grid: four layers, of which those under `end` count. A
 * fine mesh has no, one or two rows in each, at random; so two crossings are always written, and
 * only the count depends on it. Returns 0, having done nothing, if there is any doubt.
 *
 * Coordinates are taken half a voxel on, so that the nearest whole number is the ceiling. */
static inline int cross_four_layers(triangle_ref self, double first, double end,
                                    lam_row_crossings *lists, lam_error *err)
{
    const triangle_group *all = self.group;
    const int i = self.lane;
    const lam_vec a = lane_of(&all->a, i), b = lane_of(&all->b, i);
    const double *step = self.coords->step, *per_step = self.coords->per_step;
    const double at_a = a.y * per_step[LAM_Y] + 0.5, at_b = b.y * per_step[LAM_Y] + 0.5;
    const lanes layer = first + (lanes){0, 1, 2, 3}, z = layer * step[LAM_Z], rise = z - a.z;
    /* The rows between the long edge and a short one. */
    const lanes on_long = at_a + rise * all->long_slope[i];
    const lanes on_short = SELECT((lane_bits)(z < b.z), at_a + rise * all->lower_slope[i],
                                  at_b + (z - b.z) * all->upper_slope[i]);
    const lanes at_long = NEAREST(on_long), at_short = NEAREST(on_short);
    const lane_bits counts = (lane_bits)(layer < end), turned = (lane_bits)(on_short > on_long);
    const lanes low = SELECT(turned, at_long, at_short);
    const lane_bits rows = TO_INTEGER(ABS(at_short - at_long)) & counts;

    /* The crossings with the first two rows, and whether each rounding is certain. */
    const lanes column = ((a.x * per_step[LAM_X] + 0.5) + all->x_per_z[i] * rise) +
                         all->x_per_y[i] * (low * step[LAM_Y] - a.y);
    const lanes next_column = column + all->x_per_y[i] * step[LAM_Y];
    const lanes x = NEAREST(column), next_x = NEAREST(next_column);
    const double row_margin = 0.5 - row_error(self.coords), margin = 0.5 - all->column_error[i];
    const lane_bits sure_of_x =
        (lane_bits)(ABS(column - x) < margin) &
        ((lane_bits)(ABS(next_column - next_x) < margin) | (lane_bits)(rows == 1));
    const lane_bits sure = ~counts | ((lane_bits)(ABS(on_long - at_long) < row_margin) &
                                      (lane_bits)(ABS(on_short - at_short) < row_margin) &
                                      (sure_of_x | (lane_bits)(rows == 0)));
    if (!(sure[0] & sure[1] & sure[2] & sure[3]))
        return 0;

    const lane_bits tag = self.tag ^ (turned & LEAVES), row = tag | TO_INTEGER(low)
                                                                        << LAM_CROSSING_BITS;
    const lane_bits one = row | TO_INTEGER(x),
                    two = (row + (1U << LAM_CROSSING_BITS)) | TO_INTEGER(next_x);
    for (int k = 0; k < LANES; k++) {
        lam_row_crossings *list = &lists[k];
        const size_t count = list->count;
        if (LAM_RESERVE(list, count + 2, err) < 0)
            return -1;
        list->at[count] = one[k];
        list->at[count + 1] = two[k];
        list->count = count + LAM_MIN(rows[k], 2);
        if (rows[k] > 2) {
            self.tag = tag[k];
            const int32_t from = (int32_t)low[k];
            if (cross_rows(self, z[k], from + 2, from + (int32_t)rows[k], list, err) < 0)
                return -1;
        }
    }
    return 1;
}

static inline int cross_triangle(triangle_ref self, lam_span layers, lam_row_crossings *by_layer,
                                 lam_error *err)
{
    const int32_t bottom = (int32_t)layers.first, top = (int32_t)layers.end;
    const int32_t first =
        lam_grid_coords_layer(self.coords, self.group->a.z[self.lane], bottom, top);
    const int32_t end = lam_grid_coords_layer(self.coords, self.group->c.z[self.lane], bottom, top);
    for (int32_t z = first; z < end; z += LANES) {
        lam_row_crossings *lists = &by_layer[z - bottom];
        const int done =
            self.group->in_grid[self.lane] ? cross_four_layers(self, z, end, lists, err) : 0;
        if (done < 0)
            return -1;
        for (int32_t k = 0; !done && k < LAM_MIN(end - z, LANES); k++)
            if (cross_layer(self, (z + k) * self.coords->step[LAM_Z], &lists[k], err) < 0)
                return -1;
    }
    return 0;
}

/* The last block is filled up with its last triangle. */
static inline void fetch_block(lam_triangle block[BLOCK], const lam_mesh *mesh,
                               lam_triangle_list list, size_t start)
{
    const size_t last = list.count - 1;
    if (list.copies) {
        for (size_t i = 0; i < BLOCK; i++)
            block[i] = list.copies[LAM_MIN(start + i, last)];
        return;
    }
    for (size_t i = 0; i < BLOCK; i++) {
        block[i] = lam_mesh_get(mesh, list.indexes[LAM_MIN(start + i, last)]);
        const size_t ahead = list.indexes[LAM_MIN(start + i + BLOCK, last)] * mesh->stride;
        __builtin_prefetch(mesh->triangles + ahead);
        __builtin_prefetch(mesh->triangles + ahead + sizeof(lam_triangle) - 1);
    }
}

LAM_VECTORIZED static int cross_all(const lam_grid_coords *coords, const lam_mesh *mesh,
                                    lam_triangle_list list, lam_span layers,
                                    lam_row_crossings *by_layer, lam_error *err)
{
    size_t body = 0;
    for (size_t start = 0; start < list.count; start += BLOCK) {
        lam_triangle block[BLOCK];
        fetch_block(block, mesh, list, start);
        triangle_group groups[GROUPS];
        for (size_t g = 0; g < GROUPS; g++)
            prepare(&groups[g], coords, &block[g * LANES]);

        for (size_t i = 0; i < LAM_MIN(list.count - start, BLOCK); i++) {
            const size_t index = list.indexes[start + i];
            if (index < mesh->bodies.at[body].first || index >= mesh->bodies.at[body].end)
                body = lam_mesh_body_of(mesh, index);
            triangle_ref one = {
                .coords = coords, .group = &groups[i / LANES], .lane = (int)(i % LANES)};
            one.tag = one.group->tag[one.lane] | (lam_row_crossing)body << 2 * LAM_CROSSING_BITS;
            if (cross_triangle(one, layers, by_layer, err) < 0)
                return -1;
        }
    }
    return 0;
}

int lam_cross_triangles(const lam_grid_coords *coords, const lam_mesh *mesh, lam_triangle_list list,
                        lam_span layers, lam_row_crossings *by_layer, lam_error *err)
{
    assert(layers.first < layers.end);
    return cross_all(coords, mesh, list, layers, by_layer, err);
}
