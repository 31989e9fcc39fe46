/* Three ways, by cost. The nearest value along the same axes only moves the ends of runs.
 * Interpolation along the same axes is separable, and is in voxel/interpolate.h. With a rotation,
 * each new voxel looks up its old neighbours by binary search in their rows. */
#include "voxel/resample.h"

typedef struct {
    const lam_volume *volume;
    const lam_resampling *how;
    lam_layer_buffer *layers; /* With a rotation: all the old ones. */
} resampler;

/* The first new voxel of a row whose centre is not before the old voxel `x`. */
static uint32_t first_from(const lam_resampling *how, uint32_t x)
{
    const double place =
        (how->from.origin.x - how->to.origin.x + (x - 1e-9) * how->from.pitch.x) / how->to.pitch.x;
    return (uint32_t)fmin(fmax(ceil(place - 0.5), 0), how->to.size[LAM_X]);
}

static int nearest_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                         lam_layer *layer, lam_error *err)
{
    const resampler *self = context;
    const lam_resampling *how = self->how;
    const uint32_t width = how->to.size[LAM_X], height = how->to.size[LAM_Y];
    const lam_taps along_z = lam_taps_of(how, LAM_Z, z);
    if (!along_z.count)
        return lam_layer_fill(layer, width, height, how->outside, err);
    const lam_layer *old = lam_volume_read(self->volume, along_z.index[0], scratch->buffers, err);
    if (!old || lam_layer_start(layer, width, height, err) < 0)
        return -1;
    for (uint32_t y = 0; y < height; y++) {
        const lam_taps along_y = lam_taps_of(how, LAM_Y, y);
        const lam_row row = lam_layer_row(old, along_y.index[0]);
        lam_row_writer writer;
        if (lam_row_begin(layer, lam_row_count(row) + 2, &writer, err) < 0)
            return -1;
        lam_row_extend(&writer, first_from(how, 0), how->outside);
        for (const lam_run *run = row.begin; along_y.count && run < row.end; run++)
            lam_row_extend(&writer, first_from(how, run->end), run->value);
        lam_row_extend(&writer, width, how->outside);
        lam_row_end(layer, writer);
    }
    return 0;
}

static double along_row(lam_row row, const lam_taps *columns)
{
    const lam_run *run = lam_row_run_at(row, columns->index[0]);
    double sum = 0;
    for (int i = 0; i < columns->count; i++) {
        run += run->end <= columns->index[i];
        sum += columns->weight[i] * run->value;
    }
    return sum;
}

/* The taps of a new voxel along the old axes. False outside the old grid. */
static bool taps_around(const lam_resampling *how, uint32_t x, uint32_t y, uint32_t z,
                        lam_taps along[3])
{
    const lam_vec *turn = how->turn.row;
    const lam_vec centre =
        lam_xyz(lam_grid_centre(&how->to, LAM_X, x), lam_grid_centre(&how->to, LAM_Y, y),
                lam_grid_centre(&how->to, LAM_Z, z));
    for (int axis = 0; axis < 3; axis++) {
        const double before =
            lam_dot(centre, lam_xyz(turn[0].at[axis], turn[1].at[axis], turn[2].at[axis]));
        along[axis] = lam_taps_at((before - how->from.origin.at[axis]) / how->from.pitch.at[axis],
                                  how->from.size[axis], how->interpolation);
        if (!along[axis].count)
            return false;
    }
    return true;
}

bool lam_resampling_pads(const lam_resampling *how)
{
    const uint32_t *size = how->to.size;
    for (uint32_t corner = 0; corner < 8; corner++) {
        lam_taps along[3];
        if (!taps_around(how, (corner & 1) * (size[LAM_X] - 1),
                         (corner >> 1 & 1) * (size[LAM_Y] - 1), (corner >> 2) * (size[LAM_Z] - 1),
                         along))
            return true;
    }
    return false;
}

static uint32_t rotated_value(const resampler *self, uint32_t x, uint32_t y, uint32_t z)
{
    lam_taps along[3];
    if (!taps_around(self->how, x, y, z, along))
        return self->how->outside;
    double sum = 0;
    for (int k = 0; k < along[LAM_Z].count; k++) {
        const lam_layer *old = &self->layers[along[LAM_Z].index[k]].layer;
        for (int j = 0; j < along[LAM_Y].count; j++)
            sum += along[LAM_Z].weight[k] * along[LAM_Y].weight[j] *
                   along_row(lam_layer_row(old, along[LAM_Y].index[j]), &along[LAM_X]);
    }
    return (uint32_t)lam_stored_grey(sum);
}

static int rotated_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                         lam_layer *layer, lam_error *err)
{
    (void)scratch;
    const resampler *self = context;
    const uint32_t *size = self->how->to.size;
    if (lam_layer_start(layer, size[LAM_X], size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < size[LAM_Y]; y++) {
        lam_row_writer writer;
        if (lam_row_begin(layer, size[LAM_X], &writer, err) < 0)
            return -1;
        for (uint32_t x = 0; x < size[LAM_X]; x++)
            lam_row_extend(&writer, x + 1, rotated_value(self, x, y, z));
        lam_row_end(layer, writer);
    }
    return 0;
}

static int load_layers(resampler *self, lam_error *err)
{
    const uint32_t count = self->how->from.size[LAM_Z];
    self->layers = lam_alloc(count, sizeof *self->layers, err);
    if (!self->layers)
        return -1;
    for (uint32_t z = 0; z < count; z++)
        if (!lam_volume_read(self->volume, z, &self->layers[z], err))
            return -1;
    return 0;
}

static const lam_volume *interpolate(lam_scope *scope, const lam_volume *volume,
                                     const lam_resampling *how)
{
    lam_interpolation_grid *grid = lam_interpolation_grid_new(volume, how, scope->err);
    const lam_volume *made = grid ? lam_interpolate(scope, grid) : NULL;
    lam_interpolation_grid_free(grid);
    return made;
}

const lam_volume *lam_volume_resample(lam_scope *scope, const lam_volume *volume,
                                      const lam_resampling *how)
{
    if (!volume)
        return NULL;
    const lam_vec *turn = how->turn.row;
    const bool rotates = turn[0].x != 1 || turn[1].y != 1 || turn[2].z != 1;
    if (!rotates && how->interpolation != LAM_NEAREST)
        return interpolate(scope, volume, how);

    resampler self = {.volume = volume, .how = how};
    const uint32_t *size = how->to.size;
    const lam_volume_generator generator = {.size = {size[LAM_X], size[LAM_Y], size[LAM_Z]},
                                            .largest = volume->largest,
                                            .make = rotates ? rotated_layer : nearest_layer,
                                            .context = &self};
    const lam_volume *made = NULL;
    if (!rotates || load_layers(&self, scope->err) == 0)
        made = lam_volume_make(scope, &generator);
    for (uint32_t z = 0; self.layers && z < how->from.size[LAM_Z]; z++)
        lam_layer_buffer_free(&self.layers[z]);
    free(self.layers);
    return made;
}
