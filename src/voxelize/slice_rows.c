/* Scanline polygon filling. Each edge of a contour leaves a crossing in the rows that pass it,
 * and winding numbers along each row give the spans inside. For a tilted slice, the rows are
 * projected into its plane, and cut to where they lie between its two faces. Time is linear in
 * the edges, plus the sorting of each row's crossings. */
#include "voxelize/slice_rows.h"

#include <string.h>

#include "base/sort.h"

/* The first whole number at or above a place, kept from 0 to `max`. */
static uint32_t ceil_within(double place, uint32_t max)
{
    return place > 0 ? (uint32_t)ceil(LAM_MIN(place, max)) : 0;
}

static int add_crossing(lam_row_filler *work, uint32_t row, uint32_t x, bool enters, lam_error *err)
{
    return LAM_PUSH(&work->crossings, (uint64_t)row << 32 | x << 1 | enters, err);
}

/* A counting sort over just these rows, which may be few of the grid's. */
static int sort_by_row(lam_row_filler *work, lam_span rows, lam_error *err)
{
    const size_t count = (size_t)rows.end - rows.first;
    if (LAM_RESERVE(&work->sorted, work->crossings.count, err) < 0 ||
        LAM_RESERVE(&work->row_ends, count, err) < 0)
        return -1;
    size_t *next = memset(work->row_ends.at, 0, count * sizeof *next);
    const uint64_t *crossings = work->crossings.at;
    for (size_t i = 0; i < work->crossings.count; i++)
        next[(crossings[i] >> 32) - rows.first]++;
    lam_counts_to_starts(next, count);
    for (size_t i = 0; i < work->crossings.count; i++)
        work->sorted.at[next[(crossings[i] >> 32) - rows.first]++] = crossings[i];
    work->crossings.count = 0;
    return 0;
}

/* The crossings all lie in `rows`. `limits` has an item for every row of the grid, or is NULL. */
static int wind_rows(lam_row_filler *work, lam_span rows, const lam_span *limits, lam_error *err)
{
    if (sort_by_row(work, rows, err) < 0)
        return -1;
    uint64_t *key = work->sorted.at;
    for (uint32_t y = rows.first; y < rows.end; y++) {
        const uint64_t *end = work->sorted.at + work->row_ends.at[y - rows.first];
        const lam_span limit = limits ? limits[y] : (lam_span){0, UINT32_MAX};
        lam_sort_keys(key, (size_t)(end - key));
        uint32_t from = 0;
        for (int winding = 0; key < end; key++) {
            const uint32_t x = (uint32_t)*key >> 1;
            if (lam_fill_holds(work->fill, winding) &&
                lam_spans_add(&work->spans, y, LAM_MAX(from, limit.first), LAM_MIN(x, limit.end),
                              err) < 0)
                return -1;
            winding += *key & 1 ? 1 : -1;
            from = x;
        }
    }
    return 0;
}

/* A corner in grid coordinates, and the first row at or beyond it. */
typedef struct {
    lam_vec at;
    uint32_t row;
} corner;

static corner place_corner(const lam_row_filler *work, const lam_slice *slice, lam_point p)
{
    const lam_grid_coords *coords = work->coords;
    const lam_vec mm = lam_plane_point(&slice->top, p);
    const double y = LAM_GRID_COORD(coords, LAM_Y, mm.y);
    return (corner){
        lam_xyz(LAM_GRID_COORD(coords, LAM_X, mm.x), y, 0),
        ceil_within(y * coords->per_step[LAM_Y] - coords->epsilon, work->grid->size[LAM_Y])};
}

static int cross_flat_edge(lam_row_filler *work, corner a, corner b, lam_error *err)
{
    const lam_grid_coords *coords = work->coords;
    const double x_per_y = (b.at.x - a.at.x) / (b.at.y - a.at.y);
    for (uint32_t row = LAM_MIN(a.row, b.row); row < LAM_MAX(a.row, b.row); row++) {
        const double y = row * coords->step[LAM_Y];
        double x = (a.at.x + x_per_y * (y - a.at.y)) * coords->per_step[LAM_X];
        /* Too close to a centre to trust: the edge, as a vertical triangle, gets the exact test. */
        if (fabs(x - rint(x)) < 0x1p-46 * coords->reach)
            x = lam_grid_coords_column(coords, a.at, b.at, lam_xyz(a.at.x, a.at.y, 1), y, 0);
        const uint32_t column = ceil_within(x, work->grid->size[LAM_X]);
        if (add_crossing(work, row, column, b.row < a.row, err) < 0)
            return -1;
    }
    return 0;
}

int lam_row_fill_flat(lam_row_filler *work, const lam_slice *slice, lam_error *err)
{
    lam_span rows = {UINT32_MAX, 0};
    for (size_t r = 0; r < slice->contours.ends.count; r++) {
        const lam_polyline ring = lam_ring(&slice->contours, r);
        corner a = place_corner(work, slice, ring.at[ring.count - 1]);
        for (size_t i = 0; i < ring.count; i++) {
            const corner b = place_corner(work, slice, ring.at[i]);
            if (a.row != b.row && cross_flat_edge(work, a, b, err) < 0)
                return -1;
            rows = (lam_span){LAM_MIN(rows.first, b.row), LAM_MAX(rows.end, b.row)};
            a = b;
        }
    }
    return rows.first < rows.end ? wind_rows(work, rows, NULL, err) : 0;
}

/* A layer of the grid in a slice's own frame: u, v and the height above its plane. All rows run one
 * way there, so a corner has a place along them and a place across them. */
typedef struct {
    lam_vec first, per_x, per_y; /* The first centre, and the steps to its neighbours. */
    lam_point along;             /* Of length 1. */
    lam_point row_step;          /* per_y, along and across. */
    double speed; /* Along, for one voxel. 0 if rows are perpendicular to the slice. */
    lam_span rows;
} projection;

static lam_point flattened(lam_vec v)
{
    return (lam_point){v.x, v.y};
}

static lam_point along_and_across(const projection *self, lam_point p)
{
    return (lam_point){lam_point_dot(self->along, p), lam_point_cross(self->along, p)};
}

static projection project_layer(const lam_grid *grid, const lam_plane *plane, uint32_t z)
{
    /* A tilted plane is not exact, so centres stand slightly beyond their places in +X, less in +Y
     * and least in +Z. Ties then fall as they do for a flat one. */
    const lam_vec pitch = grid->pitch;
    const lam_vec centre = lam_xyz((0.5 + 0x1p-22) * pitch.x, (0.5 + 0x1p-26) * pitch.y,
                                   (z + 0.5 + 0x1p-30) * pitch.z);
    const lam_plane turn = {.normal = plane->normal, .xaxis = plane->xaxis};
    projection self = {.first = lam_plane_place(plane, lam_add(grid->origin, centre)),
                       .per_x = lam_plane_place(&turn, lam_xyz(pitch.x, 0, 0)),
                       .per_y = lam_plane_place(&turn, lam_xyz(0, pitch.y, 0))};
    self.speed = hypot(self.per_x.x, self.per_x.y);
    self.along = self.speed > 0 ? (lam_point){self.per_x.x / self.speed, self.per_x.y / self.speed}
                                : (lam_point){1, 0};
    self.row_step = along_and_across(&self, flattened(self.per_y));
    return self;
}

/* Narrows a span of whole numbers n to those where start + step n is above 0. */
static lam_span where_positive(lam_span span, double start, double step)
{
    if (step > 0)
        span.first = LAM_MAX(span.first, ceil_within(floor(-start / step) + 1, span.end));
    else if (step < 0)
        span.end = ceil_within(-start / step, span.end);
    else if (start <= 0)
        span.end = 0;
    return span;
}

/* Finds where each row is between the slice's faces, and gives the rows that ever are. */
static lam_span limit_rows(lam_row_filler *work, const lam_slice *slice,
                           const projection *projected, lam_box box)
{
    const lam_grid *grid = work->grid;
    const double allowance = lam_seam_allowance(box);
    const double rise =
        projected->per_x.z + lam_point_dot(slice->slope, flattened(projected->per_x));
    const double from = (box.min.y - grid->origin.y) / grid->pitch.y - 1;
    const uint32_t end =
        ceil_within((box.max.y - grid->origin.y) / grid->pitch.y, grid->size[LAM_Y]);
    lam_span rows = {UINT32_MAX, 0};
    for (uint32_t y = ceil_within(from, end); y < end; y++) {
        const lam_vec start = lam_add(projected->first, lam_scale(projected->per_y, y));
        const double above = start.z + lam_slice_depth(slice, flattened(start)) + allowance;
        lam_span limit =
            where_positive((lam_span){0, grid->size[LAM_X]}, -start.z, -projected->per_x.z);
        limit = where_positive(limit, above, rise);
        work->limits.at[y] = limit;
        if (limit.first < limit.end)
            rows = (lam_span){LAM_MIN(rows.first, y), y + 1};
    }
    return rows;
}

/* The ends are along and across, from the first centre. */
static int cross_tilted_edge(lam_row_filler *work, const projection *projected, lam_point a,
                             lam_point b, lam_error *err)
{
    /* A corner is beyond the rows at one end of the layer, and the edge is crossed by those that
     * have just one of its corners beyond them. */
    const double step = projected->row_step.y;
    const lam_span low = where_positive(projected->rows, LAM_MIN(a.y, b.y), -step);
    lam_span rows = where_positive(projected->rows, LAM_MAX(a.y, b.y), -step);
    if (step < 0)
        rows.end = low.first;
    else
        rows.first = LAM_MAX(rows.first, low.end);
    for (uint32_t y = rows.first; y < rows.end; y++) {
        const double t = (y * step - a.y) / (b.y - a.y);
        const double ahead = a.x + t * (b.x - a.x) - y * projected->row_step.x;
        double x = ahead > 0 ? HUGE_VAL : 0;
        if (projected->speed > 0)
            x = ahead / projected->speed;
        if (add_crossing(work, y, ceil_within(x, work->grid->size[LAM_X]), b.y < a.y, err) < 0)
            return -1;
    }
    return 0;
}

int lam_row_fill_tilted(lam_row_filler *work, const lam_slice *slice, lam_box box, uint32_t z,
                        lam_error *err)
{
    if (LAM_RESERVE(&work->limits, work->grid->size[LAM_Y], err) < 0)
        return -1;
    projection projected = project_layer(work->grid, &slice->top, z);
    projected.rows = limit_rows(work, slice, &projected, box);
    if (projected.rows.first >= projected.rows.end)
        return 0;
    const lam_point first = flattened(projected.first);
    for (size_t r = 0; r < slice->contours.ends.count; r++) {
        const lam_polyline ring = lam_ring(&slice->contours, r);
        lam_point a = along_and_across(&projected, lam_point_sub(ring.at[ring.count - 1], first));
        for (size_t i = 0; i < ring.count; i++) {
            const lam_point b = along_and_across(&projected, lam_point_sub(ring.at[i], first));
            if (cross_tilted_edge(work, &projected, a, b, err) < 0)
                return -1;
            a = b;
        }
    }
    return wind_rows(work, projected.rows, work->limits.at, err);
}

double lam_seam_allowance(lam_box box)
{
    return 0x1p-20 * fmax(lam_max_component(box.max), lam_max_component(lam_scale(box.min, -1)));
}

void lam_row_filler_free(lam_row_filler *work)
{
    free(work->crossings.at);
    free(work->sorted.at);
    free(work->row_ends.at);
    free(work->limits.at);
    lam_spans_free(&work->spans);
}
