#include "voxel/interpolate.h"

#include "base/simd.h"

/* New voxels along X, up to `end`, that draw on the same old ones. */
typedef struct {
    uint32_t end;
    lam_taps taps;
} cell;

struct lam_interpolation_grid {
    const lam_volume *volume;
    lam_resampling how;
    LAM_ARRAY(cell) cells;
    uint32_t *cell_of;             /* By new X. */
    double *weights[LAM_MAX_TAPS]; /* So are these. */
};

struct lam_interpolator {
    const lam_interpolation_grid *grid;
    lam_layer_buffer buffer;
    bool layer_is_inside, row_is_inside;
    float *layer; /* At the old pitch. */
    double *row;  /* So is this. */
};

lam_taps lam_taps_at(double place, uint32_t size, lam_interpolation interpolation)
{
    const double own = floor(place + 1e-9), below = floor(place - 0.5), t = place - 0.5 - below;
    if (own < 0 || own >= size)
        return (lam_taps){0};
    lam_taps found;
    switch (interpolation) {
    case LAM_NEAREST:
        return (lam_taps){.count = 1, .index = {(uint32_t)own}, .weight = {1}};
    case LAM_LINEAR:
        found = (lam_taps){.count = 2, .weight = {1 - t, t}};
        break;
    case LAM_CUBIC: /* Catmull and Rom's. */
        found = (lam_taps){.count = 4,
                           .weight = {((2 - t) * t - 1) * t / 2, ((3 * t - 5) * t * t + 2) / 2,
                                      ((4 - 3 * t) * t + 1) * t / 2, (t - 1) * t * t / 2}};
        break;
    }
    const int first = 1 - found.count / 2;
    for (int i = 0; i < found.count; i++)
        found.index[i] = (uint32_t)fmin(fmax(below + first + i, 0), size - 1);
    return found;
}

lam_taps lam_taps_of(const lam_resampling *how, lam_axis axis, uint32_t index)
{
    const double offset = lam_grid_centre(&how->to, axis, index) - how->from.origin.at[axis];
    return lam_taps_at(offset / how->from.pitch.at[axis], how->from.size[axis], how->interpolation);
}

static int find_cells(lam_interpolation_grid *self, lam_error *err)
{
    const uint32_t width = self->how.to.size[LAM_X];
    self->cell_of = lam_alloc(width, sizeof *self->cell_of, err);
    self->weights[0] = lam_alloc((size_t)width * LAM_MAX_TAPS, sizeof(double), err);
    if (!self->cell_of || !self->weights[0])
        return -1;
    for (size_t i = 1; i < LAM_MAX_TAPS; i++)
        self->weights[i] = self->weights[0] + i * width;
    for (uint32_t x = 0; x < width; x++) {
        const cell own = {.end = x + 1, .taps = lam_taps_of(&self->how, LAM_X, x)};
        cell *last = x ? &self->cells.at[self->cells.count - 1] : NULL;
        if (last && last->taps.count == own.taps.count &&
            memcmp(last->taps.index, own.taps.index, sizeof own.taps.index) == 0)
            last->end = own.end;
        else if (LAM_PUSH(&self->cells, own, err) < 0)
            return -1;
        self->cell_of[x] = (uint32_t)self->cells.count - 1;
        for (size_t i = 0; i < LAM_MAX_TAPS; i++)
            self->weights[i][x] = own.taps.weight[i];
    }
    return 0;
}

lam_interpolation_grid *lam_interpolation_grid_new(const lam_volume *volume,
                                                   const lam_resampling *how, lam_error *err)
{
    lam_interpolation_grid *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    self->volume = volume;
    self->how = *how;
    if (find_cells(self, err) == 0)
        return self;
    lam_interpolation_grid_free(self);
    return NULL;
}

void lam_interpolation_grid_free(lam_interpolation_grid *grid)
{
    if (!grid)
        return;
    free(grid->cells.at);
    free(grid->cell_of);
    free(grid->weights[0]);
    free(grid);
}

lam_interpolator *lam_interpolator_new(const lam_interpolation_grid *grid, lam_error *err)
{
    lam_interpolator *self = lam_alloc(1, sizeof *self, err);
    if (!self)
        return NULL;
    const uint32_t *size = grid->volume->size;
    self->grid = grid;
    self->layer = lam_alloc((size_t)size[LAM_X] * size[LAM_Y], sizeof *self->layer, err);
    self->row = lam_alloc(size[LAM_X], sizeof *self->row, err);
    if (self->layer && self->row)
        return self;
    lam_interpolator_free(self);
    return NULL;
}

void lam_interpolator_free(lam_interpolator *interpolator)
{
    if (!interpolator)
        return;
    lam_layer_buffer_free(&interpolator->buffer);
    free(interpolator->layer);
    free(interpolator->row);
    free(interpolator);
}

int lam_interpolator_start_layer(lam_interpolator *interpolator, uint32_t z, lam_error *err)
{
    const lam_volume *volume = interpolator->grid->volume;
    const lam_taps taps = lam_taps_of(&interpolator->grid->how, LAM_Z, z);
    const size_t width = volume->size[LAM_X];
    interpolator->layer_is_inside = taps.count > 0;
    memset(interpolator->layer, 0, width * volume->size[LAM_Y] * sizeof *interpolator->layer);
    for (int i = 0; i < taps.count; i++) {
        const lam_layer *old = lam_volume_read(volume, taps.index[i], &interpolator->buffer, err);
        if (!old)
            return -1;
        for (uint32_t y = 0; y < old->height; y++) {
            const lam_row row = lam_layer_row(old, y);
            float *sums = interpolator->layer + y * width;
            uint32_t x = 0;
            for (const lam_run *run = row.begin; run < row.end; run++)
                for (const float part = (float)(taps.weight[i] * run->value); x < run->end; x++)
                    sums[x] += part;
        }
    }
    return 0;
}

LAM_VECTORIZED static void add_row(double *restrict sums, const float *row, size_t width,
                                   double weight)
{
    for (size_t x = 0; x < width; x++)
        sums[x] += weight * (double)row[x];
}

void lam_interpolator_start_row(lam_interpolator *interpolator, uint32_t y)
{
    const lam_taps taps = lam_taps_of(&interpolator->grid->how, LAM_Y, y);
    const size_t width = interpolator->grid->volume->size[LAM_X];
    interpolator->row_is_inside = interpolator->layer_is_inside && taps.count > 0;
    memset(interpolator->row, 0, width * sizeof *interpolator->row);
    for (int i = 0; i < taps.count; i++)
        add_row(interpolator->row, interpolator->layer + taps.index[i] * width, width,
                taps.weight[i]);
}

LAM_VECTORIZED static void read_row(const lam_interpolator *self, size_t first, size_t end,
                                    int32_t *restrict values)
{
    const lam_interpolation_grid *grid = self->grid;
    const double *const w0 = grid->weights[0], *const w1 = grid->weights[1];
    const double *const w2 = grid->weights[2], *const w3 = grid->weights[3];
    size_t x = first;
    for (const cell *each = grid->cells.at + grid->cell_of[first]; x < end; each++) {
        const uint32_t *index = each->taps.index;
        const double a = self->row[index[0]], b = self->row[index[1]];
        const double c = self->row[index[2]], d = self->row[index[3]];
        const size_t stop = LAM_MIN(each->end, end);
        if (each->taps.count == 0 || !self->row_is_inside)
            for (; x < stop; x++)
                values[x - first] = (int32_t)grid->how.outside;
        else if (each->taps.count == 2)
            for (; x < stop; x++)
                values[x - first] = lam_stored_grey(w0[x] * a + w1[x] * b);
        else
            for (; x < stop; x++)
                values[x - first] = lam_stored_grey(w0[x] * a + w1[x] * b + w2[x] * c + w3[x] * d);
    }
}

void lam_interpolator_read(const lam_interpolator *interpolator, uint32_t x, uint32_t count,
                           int32_t *values)
{
    read_row(interpolator, x, (size_t)x + count, values);
}

typedef struct {
    const lam_interpolation_grid *grid;
    const bool *solid; /* NULL for the values themselves. */
} request;

typedef struct {
    lam_interpolator *interpolator;
    int32_t *values; /* Of a new row. */
} scratch;

static void write_values(const scratch *work, uint32_t width, lam_row_writer *writer)
{
    lam_interpolator_read(work->interpolator, 0, width, work->values);
    for (uint32_t x = 0; x < width; x++)
        lam_row_extend(writer, x + 1, (uint32_t)work->values[x]);
}

static void write_mask(const scratch *work, const bool *solid, lam_row_writer *writer)
{
    const lam_interpolator *self = work->interpolator;
    const cell *cells = self->grid->cells.at;
    uint32_t x = 0;
    for (const cell *each = cells; each < cells + self->grid->cells.count; x = each++->end) {
        const bool inside = self->row_is_inside && each->taps.count > 0;
        const bool first = solid[lam_stored_grey(self->row[each->taps.index[0]])];
        if (!inside || first == solid[lam_stored_grey(self->row[each->taps.index[1]])]) {
            lam_row_extend(writer, each->end, inside && first);
            continue;
        }
        lam_interpolator_read(self, x, each->end - x, work->values);
        for (uint32_t i = 0; i < each->end - x; i++)
            lam_row_extend(writer, x + i + 1, solid[work->values[i]]);
    }
}

static int make_layer(const void *context, lam_volume_scratch *shared, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    const request *self = context;
    scratch *work = shared->own;
    const uint32_t *size = self->grid->how.to.size;
    if (!work->interpolator) {
        work->interpolator = lam_interpolator_new(self->grid, err);
        work->values = lam_alloc(size[LAM_X], sizeof *work->values, err);
    }
    if (!work->interpolator || !work->values)
        return -1;
    if (lam_interpolator_start_layer(work->interpolator, z, err) < 0 ||
        lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < size[LAM_Y]; y++) {
        lam_row_writer writer;
        if (lam_row_begin(layer, size[LAM_X], &writer, err) < 0)
            return -1;
        lam_interpolator_start_row(work->interpolator, y);
        if (self->solid)
            write_mask(work, self->solid, &writer);
        else
            write_values(work, size[LAM_X], &writer);
        lam_row_end(layer, writer);
    }
    return 0;
}

static void free_scratch(void *own)
{
    scratch *work = own;
    lam_interpolator_free(work->interpolator);
    free(work->values);
}

const lam_volume *lam_interpolate_mask(lam_scope *scope, const lam_interpolation_grid *grid,
                                       const bool *solid)
{
    const uint32_t *size = grid->how.to.size;
    const request self = {.grid = grid, .solid = solid};
    const lam_volume_generator generator = {.size = {size[LAM_X], size[LAM_Y], size[LAM_Z]},
                                            .largest = solid ? 1 : grid->volume->largest,
                                            .make = make_layer,
                                            .context = &self,
                                            .own_size = sizeof(scratch),
                                            .free_own = free_scratch};
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_interpolate(lam_scope *scope, const lam_interpolation_grid *grid)
{
    return lam_interpolate_mask(scope, grid, NULL);
}
