/* Pads a grid so that a coat fits around the part. It takes one pass over the runs to find the
 * part's extent, and one to copy them. */
#include "support/coat.h"

#include "voxel/components_2d.h"

lam_vec lam_coat_radii(double thickness, lam_vec pitch)
{
    lam_vec radii;
    for (int axis = 0; axis < 3; axis++) {
        const double voxels = thickness / pitch.at[axis];
        radii.at[axis] = fmax(fmax(voxels, round(voxels)), 1);
    }
    return radii;
}

typedef struct {
    const lam_volume *volume;
    uint32_t before[3], size[3]; /* The voxels added at the low end, and the new size. */
} padding;

static int pad_layer(const void *context, lam_volume_scratch *scratch, uint32_t z, lam_layer *layer,
                     lam_error *err)
{
    const padding *self = context;
    if (z >= self->volume->size[LAM_Z])
        return lam_layer_fill(layer, self->size[LAM_X], self->size[LAM_Y], 0, err);
    const lam_layer *from = lam_volume_read(self->volume, z, scratch->buffers, err);
    if (!from || lam_layer_start(layer, self->size[LAM_X], self->size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++) {
        const bool inside = y >= self->before[LAM_Y] && y - self->before[LAM_Y] < from->height;
        const lam_row row = inside ? lam_layer_row(from, y - self->before[LAM_Y])
                                   : (lam_row){from->runs.at, from->runs.at};
        lam_row_writer writer;
        if (lam_row_begin(layer, lam_row_count(row) + 2, &writer, err) < 0)
            return -1;
        lam_row_extend(&writer, self->before[LAM_X], 0);
        for (const lam_run *run = row.begin; run < row.end; run++)
            lam_row_extend(&writer, self->before[LAM_X] + run->end, run->value);
        lam_row_extend(&writer, layer->width, 0);
        lam_row_end(layer, writer);
    }
    return 0;
}

const lam_volume *lam_coat_pad_grid(lam_scope *scope, const lam_volume *volume,
                                    const lam_volume *part, lam_vec radii, lam_grid *grid)
{
    lam_extent extent;
    if (lam_mask_extent(part, &extent, scope->err) < 0)
        return NULL;
    if (extent.voxels == 0)
        return volume;
    padding self = {.volume = volume};
    lam_volume_generator generator = {
        .largest = volume->largest, .make = pad_layer, .context = &self};
    for (int axis = 0; axis < 3; axis++) {
        const uint32_t margin = (uint32_t)fmin(radii.at[axis] * (1 + 1e-9), LAM_MAX_AXIS);
        self.before[axis] = axis == LAM_Z ? 0 : margin - LAM_MIN(margin, extent.min[axis]);
        self.size[axis] = self.before[axis] + LAM_MAX(grid->size[axis], extent.max[axis] + margin);
        generator.size[axis] = grid->size[axis] = self.size[axis];
        grid->origin.at[axis] -= self.before[axis] * grid->pitch.at[axis];
    }
    if (lam_grid_check(grid, scope->err) < 0) {
        lam_error_prefix(scope->err, "no room for so thick a coat");
        return NULL;
    }
    return lam_volume_make(scope, &generator);
}
