/* Marching squares, one ring at a time. A ring first follows the edges of voxels. Each of those
 * separates a solid centre from an empty one, and the line between the two is a portal. Rings that
 * pass through their portals in order, and are straight between them, cannot meet; so whatever is
 * done to smooth them, they are valid and hold the same centres. The cost is the number of runs,
 * plus a search in a row for each edge of the outline. */
#include "slice/trace_outline.h"

#include <assert.h>
#include <string.h>

enum { DOWN = 3 };

/* How far, in voxels, the outline of grey values may stray from the level. */
static const double GREY_TOLERANCE = 0.01;

typedef struct {
    int32_t x, y;
} grid_point;

/* By heading: one step, and the voxel on the left of that step. */
static const grid_point STEP[4] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
static const grid_point LEFT[4] = {{0, 0}, {-1, 0}, {-1, -1}, {0, -1}};

typedef struct {
    lam_outliner *work;
    const lam_outlining *how;
    const lam_layer *layer;
} tracer;

int lam_outlining_init(lam_outlining *how, const lam_grid *grid, lam_outline_style style,
                       double level, lam_error *err)
{
    *how = (lam_outlining){.grid = *grid, .style = style, .level = level, .margin = 0};
    return lam_grid_float_margin(grid, LAM_Y, &how->margin, err);
}

double lam_grey_rising(const lam_grey *grey, double value)
{
    const double stored = (value - grey->offset) / grey->scale;
    return grey->scale < 0 ? UINT16_MAX - stored : stored;
}

void lam_layer_make_rising(lam_layer *layer, const lam_grey *grey)
{
    for (size_t i = 0; grey->scale < 0 && i < layer->runs.count; i++)
        layer->runs.at[i].value = UINT16_MAX - layer->runs.at[i].value;
}

static unsigned to_right(unsigned heading)
{
    return (heading + 3) % 4;
}

/* The run of the voxel on the left of a step from a corner, or NULL off the grid. */
static inline const lam_run *run_beside(const lam_layer *layer, grid_point from, unsigned heading)
{
    const uint32_t x = (uint32_t)(from.x + LEFT[heading].x);
    const uint32_t y = (uint32_t)(from.y + LEFT[heading].y);
    if (x >= layer->width || y >= layer->height)
        return NULL;
    return lam_row_run_at(lam_layer_row(layer, y), x);
}

static inline bool is_solid(const tracer *self, const lam_run *run)
{
    return run && run->value >= self->how->level;
}

/* Whether two solid voxels that meet only at this corner are connected. */
static bool joins_at(const tracer *self, grid_point corner)
{
    if (self->how->style != LAM_OUTLINE_GREY)
        return self->how->style == LAM_OUTLINE_AROUND;
    double sum = 0;
    for (unsigned heading = 0; heading < 4; heading++) {
        const lam_run *run = run_beside(self->layer, corner, heading);
        sum += run ? run->value : 0;
    }
    return sum >= 4 * self->how->level;
}

/* Lists the sides of the ring that goes down from a corner. */
static int walk(const tracer *self, grid_point start, lam_error *err)
{
    lam_outliner *work = self->work;
    work->sides.count = 0;
    grid_point at = start;
    unsigned heading = DOWN;
    do {
        if (heading == DOWN)
            work->passed.at[run_beside(self->layer, at, DOWN) - self->layer->runs.at] = true;
        at = (grid_point){.x = at.x + STEP[heading].x, .y = at.y + STEP[heading].y};
        const bool left = is_solid(self, run_beside(self->layer, at, heading));
        const bool right = is_solid(self, run_beside(self->layer, at, to_right(heading)));
        if (left && !right)
            continue;
        const bool turns_left = !left && !(right && joins_at(self, at));
        heading = turns_left ? (heading + 1) % 4 : to_right(heading);
        const lam_outline_side side = {.x = at.x,
                                       .y = at.y,
                                       .length = 0,
                                       .heading = heading,
                                       .turns_left = turns_left,
                                       .pinched = right && !left};
        if (LAM_PUSH(&work->sides, side, err) < 0)
            return -1;
    } while (at.x != start.x || at.y != start.y || heading != DOWN);
    assert(work->sides.count >= 4);
    for (size_t i = 0; i < work->sides.count; i++) {
        lam_outline_side *side = &work->sides.at[i];
        const lam_outline_side *next = &work->sides.at[(i + 1) % work->sides.count];
        side->length = abs(next->x - side->x) + abs(next->y - side->y);
    }
    return 0;
}

/* Sides are counted round and round, so that one may count back from `sides.count`. */
static inline const lam_outline_side *side_at(const tracer *self, size_t index)
{
    return &self->work->sides.at[index % self->work->sides.count];
}

static inline bool is_jog(const tracer *self, size_t index)
{
    const lam_outline_side *side = side_at(self, index);
    return side->length == 1 && side->turns_left != side_at(self, index + 1)->turns_left;
}

/* A jog of one voxel is a stair of some slope if there is another near it. Alone, it is a ledge. */
static bool is_stair(const tracer *self, size_t index)
{
    return self->how->style == LAM_OUTLINE_SMOOTH && is_jog(self, index) &&
           (is_jog(self, index - 2) || is_jog(self, index - 1) || is_jog(self, index + 1) ||
            is_jog(self, index + 2));
}

/* A stair is spread equally far to both sides, so that the area stays. */
static double ramp_length(const tracer *self, size_t stair)
{
    return is_stair(self, stair)
               ? LAM_MIN(side_at(self, stair - 1)->length, side_at(self, stair + 1)->length) / 2.0
               : 0;
}

/* How far a ramp moves the outline outward, at some distance from a corner. */
static double ramp_shift(double length, bool turns_left, double distance)
{
    if (distance >= length)
        return 0;
    return (turns_left ? -0.5 : 0.5) * (1 - distance / length);
}

/* How far outward from a voxel's edge the level lies. The grid's own edge stays where it is. */
static double grey_shift(const tracer *self, grid_point from, unsigned heading)
{
    const lam_run *in = run_beside(self->layer, from, heading);
    const lam_run *out = run_beside(self->layer, from, to_right(heading));
    return in && out ? (in->value - self->how->level) / (in->value - out->value) - 0.5 : 0;
}

static lam_point stepped(lam_point from, unsigned heading, double distance)
{
    return (lam_point){from.x + STEP[heading].x * distance, from.y + STEP[heading].y * distance};
}

static int add_portals(const tracer *self, size_t index, lam_error *err)
{
    const lam_outline_side *side = side_at(self, index);
    const bool grey = self->how->style == LAM_OUTLINE_GREY;
    const bool ends_left = side_at(self, index + 1)->turns_left;
    const double first = ramp_length(self, index - 1), last = ramp_length(self, index + 1);
    const double max_shift = 0.5 - self->how->margin, tolerance = grey ? GREY_TOLERANCE : 1;
    const unsigned heading = side->heading, outward = to_right(heading);
    for (int32_t i = 0; i < side->length; i++) {
        const grid_point from = {.x = side->x + i * STEP[heading].x,
                                 .y = side->y + i * STEP[heading].y};
        const double wanted = grey ? grey_shift(self, from, heading)
                                   : ramp_shift(first, side->turns_left, i + 0.5) +
                                         ramp_shift(last, ends_left, side->length - i - 0.5);
        const double shift = LAM_MIN(LAM_MAX(wanted, -max_shift), max_shift);
        const lam_point middle = stepped((lam_point){from.x, from.y}, heading, 0.5);
        const lam_portal portal = {
            .at = stepped(middle, outward, shift),
            .left = stepped(middle, outward, LAM_MAX(shift - tolerance, -max_shift)),
            .right = stepped(middle, outward, LAM_MIN(shift + tolerance, max_shift))};
        if (LAM_PUSH(&self->work->portals, portal, err) < 0)
            return -1;
    }
    return 0;
}

static bool keeps_corner(const tracer *self, size_t index)
{
    const lam_outline_side *side = side_at(self, index);
    if (self->how->style == LAM_OUTLINE_GREY)
        return (uint32_t)side->x % self->layer->width == 0 &&
               (uint32_t)side->y % self->layer->height == 0;
    /* Where a curve passes 45 degrees, its stairs may meet in a corner of two voxels by two. */
    const bool on_curve = side_at(self, index - 1)->length == 2 && side->length == 2 &&
                          is_stair(self, index - 2) && is_stair(self, index + 1);
    return !on_curve && !is_stair(self, index - 1) && !is_stair(self, index);
}

/* Where the outline comes twice, each turn is taken a little early. */
static lam_point corner_of(const tracer *self, size_t index)
{
    const lam_outline_side *side = side_at(self, index);
    const double early = side->pinched ? self->how->margin : 0;
    return stepped(stepped((lam_point){side->x, side->y}, side->heading, early),
                   side_at(self, index - 1)->heading, -early);
}

static int add_ring(const tracer *self, lam_rings *rings, lam_error *err)
{
    const lam_outlining *how = self->how;
    const bool stepping = how->style == LAM_OUTLINE_WITHIN || how->style == LAM_OUTLINE_AROUND;
    const size_t count = self->work->sides.count, first = rings->points.count;
    lam_portals *portals = &self->work->portals;
    portals->count = 0;
    /* The indexes start high, so that looking back at earlier sides does not wrap. */
    for (size_t i = 2 * count; i < 3 * count; i++) {
        if (keeps_corner(self, i) &&
            LAM_PUSH(portals, ((lam_portal){.at = corner_of(self, i), .fixed = true}), err) < 0)
            return -1;
        if (!stepping && add_portals(self, i, err) < 0)
            return -1;
    }
    if (lam_polyline_fit(portals, &rings->points, err) < 0)
        return -1;
    for (size_t i = first; i < rings->points.count; i++) {
        lam_point *p = &rings->points.at[i];
        *p = (lam_point){lam_nearest_float(how->grid.origin.x + p->x * how->grid.pitch.x),
                         lam_nearest_float(how->grid.origin.y + p->y * how->grid.pitch.y)};
    }
    return lam_rings_close(rings, err);
}

int lam_outline_layer(lam_outliner *work, const lam_outlining *how, const lam_layer *layer,
                      lam_rings *rings, lam_error *err)
{
    const tracer self = {.work = work, .how = how, .layer = layer};
    if (LAM_RESERVE(&work->passed, layer->runs.count, err) < 0)
        return -1;
    memset(work->passed.at, 0, layer->runs.count * sizeof *work->passed.at);
    for (uint32_t y = 0; y < layer->height; y++) {
        const lam_row row = lam_layer_row(layer, y);
        for (const lam_run *run = row.begin, *before = NULL; run < row.end; before = run++) {
            if (!is_solid(&self, run) || is_solid(&self, before) ||
                work->passed.at[run - layer->runs.at])
                continue;
            const grid_point top = {.x = before ? (int32_t)before->end : 0, .y = (int32_t)y + 1};
            if (walk(&self, top, err) < 0 || add_ring(&self, rings, err) < 0)
                return -1;
        }
    }
    return 0;
}

void lam_outliner_free(lam_outliner *work)
{
    free(work->passed.at);
    free(work->sides.at);
    free(work->portals.at);
    *work = (lam_outliner){0};
}
