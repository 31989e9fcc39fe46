/* Finds ribs and pins by their parallel sides.
 *
 * Each short run is followed into the rows beside it, in eight directions. In
 * an edge or a corner its length grows along one of them; in a rib or a pin it stays. The cost is
 * one pass over the runs for each axis, and a few binary searches for each short one. */
#include "analysis/ribs.h"

#include <assert.h>

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"

/* An edge of 38 degrees cannot keep the very same run over so many steps, nor a length within one
 * voxel over so many. Steps that are shorter than the coarsest pitch must be more in proportion. */
enum { EQUAL_STEPS = 3, STEADY_STEPS = 5, STEADY_DIAGONAL_STEPS = 3 };
enum { MAX_PROPORTION = 16, MAX_STEPS = STEADY_STEPS * MAX_PROPORTION, WINDOW = 2 * MAX_STEPS + 1 };

/* The directions in which a run is followed: Y and Z, and then those between, as a corner may grow
 * along one of its edges alone. */
static const int SLOPES[][2] = {{1, 0}, {0, 1}, {1, 1}, {1, -1}, {2, 1}, {2, -1}, {1, 2}, {1, -2}};

typedef struct {
    int equal, steady; /* The steps that make a run's sides parallel. */
    /* Where each step leads, from the first. It is a whole row or layer along the nearer axis. */
    struct {
        int dy, dz;
    } offsets[MAX_STEPS];
} direction;

typedef struct {
    const lam_volume *space;
    double width;
    bool open_outside;
    uint32_t reach; /* In layers. */
    direction directions[LAM_COUNT(SLOPES)];
} finder;

/* The layers around the one being made. slot_of() tells where each is. */
typedef struct {
    lam_layer_buffer buffers[WINDOW];
    uint32_t end;                    /* Of the layers that have been read. */
    const lam_layer *around[WINDOW]; /* That one is in the middle. NULL beyond the grid. */
} window;

typedef enum { TAPERED, CLOSED, PARALLEL } profile;

static uint32_t slot_of(const finder *self, uint32_t z)
{
    return z % (2 * self->reach + 1);
}

static uint32_t length_of(lam_span run)
{
    return run.end - run.first;
}

/* The extent of the runs of a row that touch `run`, if only by a corner. It is empty if none does.
 */
static lam_span touching(const finder *self, const window *layers, int64_t y, int dz, lam_span run)
{
    const uint32_t *size = self->space->size;
    const lam_layer *layer = layers->around[MAX_STEPS + dz];
    if (!layer || y < 0 || y >= size[LAM_Y])
        return (lam_span){0, self->open_outside ? UINT32_MAX / 2 : 0};
    const lam_row row = lam_layer_row(layer, (uint32_t)y);
    const lam_run *each = lam_row_run_at(row, run.first - (run.first > 0));
    lam_span found = {0, 0};
    for (; each < row.end; each++) {
        const uint32_t first = each == row.begin ? 0 : each[-1].end;
        if (first > run.end)
            break;
        if (each->value)
            found = (lam_span){found.end ? found.first : first, each->end};
    }
    return found;
}

/* How the run goes on to both sides. It is CLOSED if it ends without growing. */
static profile profile_along(const finder *self, const window *layers, int64_t y, lam_span run,
                             const direction *heading)
{
    int equal = 0, steady = 0;
    bool grows = false;
    for (int side = -1; side <= 1; side += 2) {
        lam_span next = run;
        bool is_equal = true, is_steady = true;
        for (int step = 0; step < heading->steady; step++) {
            next = touching(self, layers, y + (int64_t)side * heading->offsets[step].dy,
                            side * heading->offsets[step].dz, next);
            grows = grows || length_of(next) > length_of(run);
            if (length_of(next) == 0 || length_of(next) > length_of(run))
                break;
            is_equal = is_equal && next.first == run.first && next.end == run.end;
            is_steady = is_steady && length_of(next) + 1 >= length_of(run);
            equal += is_equal;
            steady += is_steady;
        }
    }
    if (equal >= heading->equal || steady >= heading->steady)
        return PARALLEL;
    return grows ? TAPERED : CLOSED;
}

static bool is_in_rib(const finder *self, const window *layers, uint32_t y, lam_span run)
{
    /* Its true length may be up to a voxel more. */
    if (length_of(run) + 1 > self->width + 1e-6)
        return false;
    if (self->open_outside && (run.first == 0 || run.end == self->space->size[LAM_X]))
        return false;
    bool parallel = false;
    for (size_t i = 0; i < LAM_COUNT(self->directions); i++) {
        const profile found = profile_along(self, layers, y, run, &self->directions[i]);
        if (found == TAPERED)
            return false;
        parallel |= found == PARALLEL;
        if (i == 1 && !parallel) /* It must be so along Y or Z. */
            return false;
    }
    return true;
}

static int make_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const finder *self = context;
    window *layers = scratch->own;
    const uint32_t end = LAM_MIN(z + self->reach + 1, self->space->size[LAM_Z]);
    for (uint32_t k = LAM_MAX(layers->end, z - LAM_MIN(z, self->reach)); k < end; k++)
        if (!lam_volume_read(self->space, k, &layers->buffers[slot_of(self, k)], err))
            return -1;
    layers->end = end;
    for (int64_t dz = -(int64_t)self->reach; dz <= self->reach; dz++) {
        const bool exists = z + dz >= 0 && z + dz < end;
        layers->around[MAX_STEPS + dz] =
            exists ? &layers->buffers[slot_of(self, (uint32_t)(z + dz))].layer : NULL;
    }
    const lam_layer *own = layers->around[MAX_STEPS];
    for (uint32_t y = 0; y < own->height; y++) {
        const lam_row row = lam_layer_row(own, y);
        for (const lam_run *each = row.begin; each < row.end; each++) {
            const lam_span run = {each == row.begin ? 0 : each[-1].end, each->end};
            if (each->value && is_in_rib(self, layers, y, run) &&
                lam_spans_add(&scratch->spans, y, run.first, run.end, err) < 0)
                return -1;
        }
    }
    return lam_spans_to_layer(&scratch->spans, own->width, own->height, layer, err);
}

static void free_window(void *own)
{
    for (size_t i = 0; i < WINDOW; i++)
        lam_layer_buffer_free(&((window *)own)->buffers[i]);
}

/* `rows` and `layers` are those in the coarsest pitch. */
static direction direction_of(const int slope[2], double rows, double layers)
{
    const double dy = slope[0] * rows, dz = slope[1] * layers, longer = fmax(fabs(dy), fabs(dz));
    const double proportion = longer / LAM_MAX(abs(slope[0]), abs(slope[1])) - 1e-6;
    const int steady = slope[0] && slope[1] ? STEADY_DIAGONAL_STEPS : STEADY_STEPS;
    direction heading = {.equal = (int)ceil(EQUAL_STEPS * proportion),
                         .steady = (int)ceil(steady * proportion)};
    assert(heading.steady <= MAX_STEPS);
    for (int i = 0; i < heading.steady; i++) {
        heading.offsets[i].dy = (int)lround((i + 1) * (dy / longer));
        heading.offsets[i].dz = (int)lround((i + 1) * (dz / longer));
    }
    return heading;
}

static const lam_volume *ribs_across(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                     bool open_outside, lam_axis axis)
{
    const double coarsest = fmin(widths.x, fmin(widths.y, widths.z));
    const double rows = widths.at[axis == LAM_X ? LAM_Y : LAM_X] / coarsest;
    const double layers = widths.at[axis == LAM_Z ? LAM_Y : LAM_Z] / coarsest;
    const double proportion = fmax(rows, layers);
    if (proportion > MAX_PROPORTION)
        return lam_mask_minus(scope, space, space);
    finder self = {.space = lam_volume_axis_to_x(scope, space, axis),
                   .width = widths.at[axis],
                   .open_outside = open_outside,
                   .reach = (uint32_t)ceil(STEADY_STEPS * proportion)};
    for (size_t i = 0; i < LAM_COUNT(SLOPES); i++)
        self.directions[i] = direction_of(SLOPES[i], rows, layers);
    if (!self.space)
        return NULL;
    lam_volume_generator generator = lam_generator_like(self.space);
    generator.make = make_layer;
    generator.context = &self;
    generator.batch = 64; /* Each batch first fills its window. */
    generator.own_size = sizeof(window);
    generator.free_own = free_window;
    return lam_volume_x_to_axis(scope, lam_volume_make(scope, &generator), axis);
}

const lam_volume *lam_ribs_find(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                bool open_outside)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *ribs = NULL;
    for (lam_axis axis = LAM_X; axis <= LAM_Z; axis++) {
        const lam_volume *found = ribs_across(scope, space, widths, open_outside, axis);
        ribs = lam_scope_keep(scope, mark, ribs ? lam_mask_or(scope, ribs, found) : found);
        if (!ribs)
            return NULL;
    }
    /* The shorter runs at a pin's sides belong to it too. */
    return lam_scope_keep(scope, mark, lam_mask_dilate(scope, ribs, lam_xyz(2, 2, 2)));
}
