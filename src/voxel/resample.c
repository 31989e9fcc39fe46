#include "voxel/resample.h"

enum { MAX_TAPS = 4 };

/* The old voxels along one axis that a new one draws on. */
typedef struct {
    int count; /* 0 outside. */
    uint32_t index[MAX_TAPS];
    double weight[MAX_TAPS];
} taps;

typedef struct {
    const lam_volume *volume;
    const lam_resampling *how;
    taps *along[3];            /* With no turn: by new voxel. */
    lam_layer_buffer *buffers; /* With a turn: every old layer. */
} sampler;

typedef struct {
    LAM_ARRAY(float) blend;
    LAM_ARRAY(double) line;
} workspace;

/* `place` counts old voxels from the grid's side. A centre on a face belongs to the voxel above. */
static taps taps_at(double place, uint32_t size, lam_interpolation interpolation)
{
    const double own = floor(place + 1e-9), below = floor(place - 0.5), t = place - 0.5 - below;
    if (own < 0 || own >= size)
        return (taps){0};
    if (interpolation == LAM_NEAREST)
        return (taps){1, {(uint32_t)own}, {1}};
    /* The cubic is Catmull and Rom's. */
    taps found =
        interpolation == LAM_LINEAR
            ? (taps){2, .weight = {1 - t, t}}
            : (taps){4, .weight = {((2 - t) * t - 1) * t / 2, ((3 * t - 5) * t * t + 2) / 2,
                                   ((4 - 3 * t) * t + 1) * t / 2, (t - 1) * t * t / 2}};
    const int first = 1 - found.count / 2;
    for (int i = 0; i < found.count; i++)
        found.index[i] = (uint32_t)fmin(fmax(below + first + i, 0), size - 1);
    return found;
}

static uint32_t rounded(double value)
{
    return value > 0 ? (uint32_t)LAM_MIN(value + 0.5, UINT16_MAX) : 0;
}

/* The first new voxel of a row whose centre is not before the old voxel `x`. */
static uint32_t first_from(const lam_resampling *how, uint32_t x)
{
    const double place =
        (how->from.origin.x - how->to.origin.x + (x - 1e-9) * how->from.pitch.x) / how->to.pitch.x;
    return (uint32_t)fmin(fmax(ceil(place - 0.5), 0), how->to.size[LAM_X]);
}

static int pick_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    const sampler *self = context;
    const lam_resampling *how = self->how;
    const uint32_t width = how->to.size[LAM_X], height = how->to.size[LAM_Y];
    if (!self->along[LAM_Z][z].count)
        return lam_layer_fill(layer, width, height, how->outside, err);
    const lam_layer *old =
        lam_volume_read(self->volume, self->along[LAM_Z][z].index[0], scratch->buffers, err);
    if (!old || lam_layer_start(layer, width, height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++) {
        const lam_row row = lam_layer_row(old, self->along[LAM_Y][y].index[0]);
        lam_row_writer writer;
        if (lam_row_begin(layer, lam_row_count(row) + 2, &writer, err) < 0)
            return -1;
        lam_row_extend(&writer, first_from(how, 0), how->outside);
        for (const lam_run *run = row.begin; self->along[LAM_Y][y].count && run < row.end; run++)
            lam_row_extend(&writer, first_from(how, run->end), run->value);
        lam_row_extend(&writer, width, how->outside);
        lam_row_end(layer, writer);
    }
    return 0;
}

static int blend_layers(const sampler *self, lam_volume_scratch *scratch, const taps *upright,
                        lam_error *err)
{
    workspace *work = scratch->own;
    const size_t area = (size_t)self->volume->size[LAM_X] * self->volume->size[LAM_Y];
    if (LAM_RESERVE(&work->blend, area, err) < 0 ||
        LAM_RESERVE(&work->line, self->volume->size[LAM_X], err) < 0)
        return -1;
    memset(work->blend.at, 0, area * sizeof *work->blend.at);
    for (int i = 0; i < upright->count; i++) {
        const lam_layer *old =
            lam_volume_read(self->volume, upright->index[i], scratch->buffers, err);
        if (!old)
            return -1;
        for (uint32_t y = 0; y < old->height; y++) {
            const lam_row row = lam_layer_row(old, y);
            float *sums = work->blend.at + (size_t)y * old->width;
            uint32_t x = 0;
            for (const lam_run *run = row.begin; run < row.end; run++)
                for (const float share = (float)(upright->weight[i] * run->value); x < run->end;
                     x++)
                    sums[x] += share;
        }
    }
    return 0;
}

/* One axis at a time: Z, Y and then X. */
static int interpolate_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                             lam_layer *layer, lam_error *err)
{
    const sampler *self = context;
    const workspace *work = scratch->own;
    const uint32_t *size = self->how->to.size, old_width = self->volume->size[LAM_X];
    if (blend_layers(self, scratch, &self->along[LAM_Z][z], err) < 0 ||
        lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < size[LAM_Y]; y++) {
        const taps *rows = &self->along[LAM_Y][y];
        lam_row_writer writer;
        if (lam_row_begin(layer, size[LAM_X], &writer, err) < 0)
            return -1;
        memset(work->line.at, 0, old_width * sizeof *work->line.at);
        for (int i = 0; i < rows->count; i++)
            for (size_t x = 0; x < old_width; x++)
                work->line.at[x] += rows->weight[i] *
                                    (double)work->blend.at[rows->index[i] * (size_t)old_width + x];
        for (uint32_t x = 0; x < size[LAM_X]; x++) {
            const taps *columns = &self->along[LAM_X][x];
            double sum = 0;
            for (int i = 0; i < columns->count; i++)
                sum += columns->weight[i] * work->line.at[columns->index[i]];
            lam_row_extend(&writer, x + 1,
                           columns->count && rows->count && self->along[LAM_Z][z].count
                               ? rounded(sum)
                               : self->how->outside);
        }
        lam_row_end(layer, writer);
    }
    return 0;
}

static double along_row(lam_row row, const taps *columns)
{
    const lam_run *run = row.begin;
    for (size_t count = lam_row_count(row); count > 1; count -= count / 2)
        run += run[count / 2 - 1].end <= columns->index[0] ? count / 2 : 0;
    double sum = 0;
    for (int i = 0; i < columns->count; i++) {
        run += run->end <= columns->index[i];
        sum += columns->weight[i] * run->value;
    }
    return sum;
}

/* Gives false outside the old grid. */
static bool taps_around(const lam_resampling *how, lam_vec centre, taps along[3])
{
    const lam_vec *turn = how->turn.row;
    for (int axis = 0; axis < 3; axis++) {
        const double before =
            lam_dot(centre, lam_xyz(turn[0].at[axis], turn[1].at[axis], turn[2].at[axis]));
        along[axis] = taps_at((before - how->from.origin.at[axis]) / how->from.pitch.at[axis],
                              how->from.size[axis], how->interpolation);
        if (!along[axis].count)
            return false;
    }
    return true;
}

static uint32_t turned_value(const sampler *self, lam_vec centre)
{
    taps along[3];
    if (!taps_around(self->how, centre, along))
        return self->how->outside;
    double sum = 0;
    for (int k = 0; k < along[LAM_Z].count; k++)
        for (int j = 0; j < along[LAM_Y].count; j++)
            sum += along[LAM_Z].weight[k] * along[LAM_Y].weight[j] *
                   along_row(lam_layer_row(&self->buffers[along[LAM_Z].index[k]].layer,
                                           along[LAM_Y].index[j]),
                             &along[LAM_X]);
    return rounded(sum);
}

static double centre_of(const lam_grid *grid, int axis, uint32_t index)
{
    return grid->origin.at[axis] + (index + 0.5) * grid->pitch.at[axis];
}

bool lam_resampling_pads(const lam_resampling *how)
{
    for (unsigned corner = 0; corner < 8; corner++) {
        lam_vec centre;
        for (int axis = 0; axis < 3; axis++)
            centre.at[axis] =
                centre_of(&how->to, axis, corner >> axis & 1 ? how->to.size[axis] - 1 : 0);
        taps along[3];
        if (!taps_around(how, centre, along))
            return true;
    }
    return false;
}

static int turn_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                      lam_layer *layer, lam_error *err)
{
    (void)scratch;
    const sampler *self = context;
    const lam_grid *to = &self->how->to;
    if (lam_layer_start(layer, to->size[LAM_X], to->size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < to->size[LAM_Y]; y++) {
        lam_row_writer writer;
        if (lam_row_begin(layer, to->size[LAM_X], &writer, err) < 0)
            return -1;
        for (uint32_t x = 0; x < to->size[LAM_X]; x++)
            lam_row_extend(
                &writer, x + 1,
                turned_value(self, lam_xyz(centre_of(to, LAM_X, x), centre_of(to, LAM_Y, y),
                                           centre_of(to, LAM_Z, z))));
        lam_row_end(layer, writer);
    }
    return 0;
}

static int prepare(sampler *self, bool turns, lam_error *err)
{
    const lam_resampling *how = self->how;
    if (turns && !(self->buffers = lam_alloc(how->from.size[LAM_Z], sizeof *self->buffers, err)))
        return -1;
    for (uint32_t z = 0; turns && z < how->from.size[LAM_Z]; z++)
        if (!lam_volume_read(self->volume, z, &self->buffers[z], err))
            return -1;
    for (int axis = 0; !turns && axis < 3; axis++) {
        self->along[axis] = lam_alloc(how->to.size[axis], sizeof(taps), err);
        if (!self->along[axis])
            return -1;
        for (uint32_t i = 0; i < how->to.size[axis]; i++)
            self->along[axis][i] =
                taps_at((centre_of(&how->to, axis, i) - how->from.origin.at[axis]) /
                            how->from.pitch.at[axis],
                        how->from.size[axis], how->interpolation);
    }
    return 0;
}

static void free_workspace(void *own)
{
    free(((workspace *)own)->blend.at);
    free(((workspace *)own)->line.at);
}

const lam_volume *lam_volume_resample(lam_scope *scope, const lam_volume *volume,
                                      const lam_resampling *how)
{
    if (!volume)
        return NULL;
    const lam_vec *turn = how->turn.row;
    const bool turns = turn[0].x != 1 || turn[1].y != 1 || turn[2].z != 1;
    sampler self = {volume, how, {0}, NULL};
    const lam_volume_generator generator = {{how->to.size[0], how->to.size[1], how->to.size[2]},
                                            volume->largest,
                                            turns                               ? turn_layer
                                            : how->interpolation == LAM_NEAREST ? pick_layer
                                                                                : interpolate_layer,
                                            &self,
                                            .own_size = sizeof(workspace),
                                            free_workspace};
    const lam_volume *made =
        prepare(&self, turns, scope->err) < 0 ? NULL : lam_volume_make(scope, &generator);
    for (uint32_t z = 0; self.buffers && z < how->from.size[LAM_Z]; z++)
        lam_layer_buffer_free(&self.buffers[z]);
    free(self.buffers);
    for (int axis = 0; axis < 3; axis++)
        free(self.along[axis]);
    return made;
}
