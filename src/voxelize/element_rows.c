/* Scan conversion of one finite element. Its faces become triangles, which are crossed with the
 * rows in its box; along a row, the even-odd rule gives the spans inside. As in crossings.c,
 * floating point with an error bound decides nearly every crossing, and integers the rest. Time
 * is the triangles times the rows in the box; a brick along the axes needs no triangles. */
#include "voxelize/element_rows.h"

#include <assert.h>

#include "base/bytes.h"

/* A triangle that rows can pass through. Its long edge runs from a to c. */
typedef struct {
    lam_vec a, b, c;                             /* From the lowest up. */
    double long_slope, lower_slope, upper_slope; /* In rows per unit of Z. */
    double x_per_y, x_per_z, x_error;            /* In voxels. */
} face_triangle;

typedef struct {
    face_triangle at[LAM_MAX_ELEMENT_TRIANGLES];
    unsigned count;
} boundary;

/* The voxels whose centres are in an element's box, of the layers at hand. */
typedef struct {
    uint32_t first[3], end[3];
} block;

static inline uint32_t clamped(int32_t place, uint32_t low, uint32_t high)
{
    return (uint32_t)LAM_MIN(LAM_MAX(place, (int32_t)low), (int32_t)high);
}

static inline int32_t ceiling(double place)
{
    const int32_t whole = (int32_t)place;
    return whole + (whole < place);
}

/* Whether a coordinate that is known to within `error` has just one possible ceiling. */
static inline bool is_certain(double place, double error)
{
    return fabs(place - ((place + 0x1.8p52) - 0x1.8p52)) > error;
}

/* Several times what the roundings of a coordinate along an edge can add up to. */
static inline double edge_error(const lam_grid_coords *coords)
{
    return 0x1p-47 * coords->reach;
}

static bool find_block(const lam_element_cutter *cutter, lam_box box, block *found)
{
    const lam_grid_coords *coords = cutter->coords;
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t low = axis == LAM_Z ? cutter->layers.first : 0;
        const uint32_t high = axis == LAM_Z ? cutter->layers.end : (uint32_t)coords->size[axis];
        const double per_step = coords->per_step[axis];
        found->first[axis] =
            clamped(ceiling(box.min.at[axis] * per_step - coords->epsilon), low, high);
        found->end[axis] =
            clamped(ceiling(box.max.at[axis] * per_step - coords->epsilon), low, high);
        if (found->first[axis] == found->end[axis])
            return false;
    }
    return true;
}

/* Whether a hexahedron is its own box: it has all eight corners, and each edge follows an axis. */
static bool fills_box(const lam_vec corners[LAM_MAX_ELEMENT_CORNERS], lam_box box)
{
    unsigned code[LAM_MAX_ELEMENT_CORNERS] = {0}, seen = 0;
    for (unsigned i = 0; i < LAM_MAX_ELEMENT_CORNERS; i++) {
        for (unsigned axis = 0; axis < 3; axis++) {
            if (corners[i].at[axis] == box.max.at[axis])
                code[i] |= 1U << axis;
            else if (corners[i].at[axis] != box.min.at[axis])
                return false;
        }
        seen |= 1U << code[i];
    }
    const lam_element_shape *shape = &lam_element_shapes[LAM_HEXAHEDRON];
    for (unsigned i = 0; i < shape->edges; i++) {
        const unsigned change = code[shape->edge[i][0]] ^ code[shape->edge[i][1]];
        if (change & (change - 1))
            return false;
    }
    return seen == 0xff;
}

static int fill_block(const lam_element_cutter *cutter, const block *voxels, uint32_t value,
                      lam_error *err)
{
    const uint32_t rows = voxels->end[LAM_Y] - voxels->first[LAM_Y];
    for (uint32_t z = voxels->first[LAM_Z]; z < voxels->end[LAM_Z]; z++) {
        lam_element_spans *list = &cutter->by_layer[z - cutter->layers.first];
        if (LAM_RESERVE(list, list->count + rows, err) < 0)
            return -1;
        for (uint32_t y = voxels->first[LAM_Y]; y < voxels->end[LAM_Y]; y++)
            list->at[list->count++] = (lam_element_span){
                .row = y, .from = voxels->first[LAM_X], .to = voxels->end[LAM_X], .value = value};
    }
    return 0;
}

static inline void lower_first(const lam_vec **low, const lam_vec **high)
{
    const lam_vec *p = *low, *q = *high;
    *low = p->z > q->z ? q : p;
    *high = p->z > q->z ? p : q;
}

static void add_triangle(boundary *self, const lam_grid_coords *coords, const lam_vec *a,
                         const lam_vec *b, const lam_vec *c)
{
    lower_first(&a, &b);
    lower_first(&b, &c);
    lower_first(&a, &b);
    const lam_vec u = lam_sub(*b, *a), v = lam_sub(*c, *a), normal = lam_cross(u, v);
    if (v.z == 0 || (u.y == 0 && v.y == 0))
        return;
    /* A horizontal edge gets no slope, and no layer asks for it. A triangle that is edge-on to the
     * rows gets an error that decides nothing. */
    const double per_row = coords->per_step[LAM_Y];
    const double per_nx = normal.x != 0 ? coords->per_step[LAM_X] / normal.x : 0;
    const double box_volume = (fabs(u.x) + fabs(v.x)) * (fabs(u.y) + fabs(v.y)) * v.z;
    self->at[self->count++] = (face_triangle){
        .a = *a,
        .b = *b,
        .c = *c,
        .long_slope = v.y * per_row / v.z,
        .lower_slope = u.z > 0 ? u.y * per_row / u.z : 0,
        .upper_slope = c->z > b->z ? (c->y - b->y) * per_row / (c->z - b->z) : 0,
        .x_per_y = -normal.y * per_nx,
        .x_per_z = -normal.z * per_nx,
        .x_error = normal.x != 0 ? edge_error(coords) + 0x1p-46 * box_volume * fabs(per_nx) : 1,
    };
}

/* Exact, so that both elements of a face get one answer, whichever corner they start from. */
static bool is_planar(const lam_grid_coords *coords, const lam_vec *const p[4])
{
    int64_t edge[3][3];
    for (int i = 0; i < 3; i++)
        for (int axis = 0; axis < 3; axis++)
            edge[i][axis] = (int64_t)((p[i + 1]->at[axis] - p[0]->at[axis]) * coords->unit);
    lam_int128 volume = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3, k = (i + 2) % 3;
        volume += edge[0][i] *
                  ((lam_int128)edge[1][j] * edge[2][k] - (lam_int128)edge[1][k] * edge[2][j]);
    }
    return volume == 0;
}

static void add_face(boundary *self, const lam_grid_coords *coords, const lam_vec *const p[4])
{
    if (p[2] == p[3]) {
        add_triangle(self, coords, p[0], p[1], p[2]);
    } else if (is_planar(coords, p)) {
        add_triangle(self, coords, p[0], p[1], p[2]);
        add_triangle(self, coords, p[0], p[2], p[3]);
    } else {
        /* The sum is exact in any order. */
        lam_vec middle = lam_scale(lam_add(lam_add(*p[0], *p[1]), lam_add(*p[2], *p[3])), 0.25);
        for (int axis = 0; axis < 3; axis++)
            middle.at[axis] = (middle.at[axis] + coords->rounder) - coords->rounder;
        for (int i = 0; i < 4; i++)
            add_triangle(self, coords, p[i], p[(i + 1) % 4], &middle);
    }
}

static inline int32_t row_at(const lam_grid_coords *coords, const lam_vec *from, const lam_vec *to,
                             double slope, double z)
{
    const double place = from->y * coords->per_step[LAM_Y] + (z - from->z) * slope;
    return is_certain(place, edge_error(coords)) ? ceiling(place)
                                                 : lam_grid_coords_row(coords, *from, *to, z);
}

static inline void insert_crossing(lam_element_crossings *row, uint32_t x)
{
    uint32_t place = row->count++;
    for (; place > 0 && row->x[place - 1] > x; place--)
        row->x[place] = row->x[place - 1];
    row->x[place] = x;
}

static inline void cross_triangle(const lam_element_cutter *cutter, const face_triangle *one,
                                  const block *voxels, double z)
{
    const lam_grid_coords *coords = cutter->coords;
    const int32_t at_long = row_at(coords, &one->a, &one->c, one->long_slope, z);
    const int32_t at_short = z < one->b.z ? row_at(coords, &one->a, &one->b, one->lower_slope, z)
                                          : row_at(coords, &one->b, &one->c, one->upper_slope, z);
    const uint32_t first = voxels->first[LAM_Y], end = voxels->end[LAM_Y];
    const uint32_t high = clamped(LAM_MAX(at_long, at_short), first, end);
    const double in_layer = one->a.x * coords->per_step[LAM_X] + one->x_per_z * (z - one->a.z);
    for (uint32_t row = clamped(LAM_MIN(at_long, at_short), first, end); row < high; row++) {
        const double y = row * coords->step[LAM_Y];
        const double place = in_layer + one->x_per_y * (y - one->a.y);
        const bool certain = one->x_error < 0.5 && is_certain(place, one->x_error);
        const int32_t x =
            certain ? ceiling(place) : lam_grid_coords_column(coords, one->a, one->b, one->c, y, z);
        insert_crossing(&cutter->rows.at[row - first],
                        clamped(x, voxels->first[LAM_X], voxels->end[LAM_X]));
    }
}

/* Crossings go in and out by turns, so the element's winding does not matter. */
static int cut_layer(const lam_element_cutter *cutter, const boundary *faces, const block *voxels,
                     uint32_t layer, uint32_t value, lam_error *err)
{
    const uint32_t first = voxels->first[LAM_Y], rows = voxels->end[LAM_Y] - first;
    for (uint32_t i = 0; i < rows; i++)
        cutter->rows.at[i].count = 0;
    const double z = layer * cutter->coords->step[LAM_Z];
    for (const face_triangle *one = faces->at; one < faces->at + faces->count; one++)
        if (one->a.z <= z && z < one->c.z)
            cross_triangle(cutter, one, voxels, z);

    lam_element_spans *list = &cutter->by_layer[layer - cutter->layers.first];
    for (uint32_t i = 0; i < rows; i++) {
        const lam_element_crossings *row = &cutter->rows.at[i];
        for (uint32_t out = 1; out < row->count; out += 2) {
            const lam_element_span inside = {
                .row = first + i, .from = row->x[out - 1], .to = row->x[out], .value = value};
            if (inside.from < inside.to && LAM_PUSH(list, inside, err) < 0)
                return -1;
        }
    }
    return 0;
}

int lam_element_cut(lam_element_cutter *cutter, const lam_element *element, uint32_t value,
                    lam_error *err)
{
    const lam_element_shape *shape = &lam_element_shapes[element->kind];
    lam_vec corners[LAM_MAX_ELEMENT_CORNERS] = {0};
    lam_box box = lam_box_empty();
    for (unsigned i = 0; i < shape->corners; i++) {
        corners[i] = cutter->nodes[element->corner[i]];
        box = lam_box_with(box, corners[i]);
    }
    block voxels;
    if (!find_block(cutter, box, &voxels))
        return 0;
    if (element->kind == LAM_HEXAHEDRON && fills_box(corners, box))
        return fill_block(cutter, &voxels, value, err);

    assert(shape->faces <= LAM_MAX_ELEMENT_TRIANGLES / 4);
    boundary faces;
    faces.count = 0;
    for (unsigned f = 0; f < shape->faces; f++) {
        const uint8_t *ring = shape->face[f];
        const lam_vec *const face[] = {&corners[ring[0]], &corners[ring[1]], &corners[ring[2]],
                                       &corners[ring[3]]};
        add_face(&faces, cutter->coords, face);
    }
    if (LAM_RESERVE(&cutter->rows, voxels.end[LAM_Y] - voxels.first[LAM_Y], err) < 0)
        return -1;
    for (uint32_t z = voxels.first[LAM_Z]; z < voxels.end[LAM_Z]; z++)
        if (cut_layer(cutter, &faces, &voxels, z, value, err) < 0)
            return -1;
    return 0;
}
