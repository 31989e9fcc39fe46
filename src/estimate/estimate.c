/* The size and the material volumes of a part, in one pass over its runs; and from those the
 * time of a jetting printer, in closed form. */
#include "estimate/estimate.h"

#include "base/pool.h"

typedef struct {
    lam_extent extent;
    uint64_t counts[LAM_MAX_MATERIALS];
} tally;

typedef struct {
    tally *by_worker;
} counter;

static int count_layer(void *context, const lam_visit *visit, lam_error *err)
{
    (void)err;
    const counter *self = context;
    tally *mine = &self->by_worker[visit->worker];
    for (uint32_t y = 0; y < visit->layer->height; y++) {
        const lam_row row = lam_layer_row(visit->layer, y);
        uint32_t first = UINT32_MAX, end = 0, x = 0, filled = 0;
        for (const lam_run *run = row.begin; run < row.end; x = run++->end) {
            if (!run->value)
                continue;
            mine->counts[run->value - 1] += run->end - x;
            filled += run->end - x;
            first = LAM_MIN(first, x);
            end = run->end;
        }
        if (filled)
            lam_extent_add(&mine->extent, &(lam_extent){.voxels = filled,
                                                        .min = {first, y, visit->z},
                                                        .max = {end, y + 1, visit->z + 1}});
    }
    return 0;
}

int lam_estimate_start(lam_voxels *voxels, lam_estimate *estimate, lam_extent *extent,
                       lam_error *err)
{
    const lam_header *header = &voxels->header;
    counter self = {.by_worker = lam_alloc(lam_threads(), sizeof(tally), err)};
    if (!self.by_worker)
        return -1;
    for (unsigned i = 0; i < lam_threads(); i++)
        self.by_worker[i].extent = LAM_NO_EXTENT;
    const int result = lam_voxels_scan(voxels, &(lam_visitor){.visit = count_layer}, &self, err);

    tally all = {.extent = LAM_NO_EXTENT};
    for (unsigned i = 0; i < lam_threads(); i++) {
        lam_extent_add(&all.extent, &self.by_worker[i].extent);
        for (uint32_t m = 0; m < header->materials.count; m++)
            all.counts[m] += self.by_worker[i].counts[m];
    }
    free(self.by_worker);
    *extent = all.extent;
    *estimate = (lam_estimate){0};
    if (result < 0)
        return -1;
    if (!extent->voxels)
        return lam_fail(err, LAM_EDATA, "no voxel has material, so there is nothing to build");
    for (int axis = 0; axis < 3; axis++)
        estimate->size.at[axis] =
            (extent->max[axis] - extent->min[axis]) * header->grid.pitch.at[axis];
    for (uint32_t m = 0; m < header->materials.count; m++)
        estimate->volumes[m] = (double)all.counts[m] * lam_voxel_volume(&header->grid);
    return 0;
}

/* The head sweeps along X over the part's box, strip by strip, in every layer. */
int lam_estimate_jetting(lam_voxels *voxels, const lam_printer *printer, lam_estimate *estimate,
                         lam_error *err)
{
    lam_extent extent;
    if (lam_estimate_start(voxels, estimate, &extent, err) < 0)
        return -1;
    const lam_vec size = estimate->size;
    /* Rounding to voxels can widen a part by half of one, which must not cost a strip. */
    const double depth = size.y - voxels->header.grid.pitch.y / 2;
    const double layers = fmax(1, round(size.z / printer->grid.layer));
    const double passes =
        layers * ceil(depth / printer->jetting.head_width) * printer->jetting.head_passes;
    if (passes > LAM_MAX_VOXELS)
        return lam_fail(err, LAM_ELIMIT, "the part would take %.3g passes; check --units", passes);
    estimate->layers = (uint64_t)layers;
    estimate->passes = (uint64_t)passes;
    estimate->seconds[LAM_ON_PASSES] =
        passes * (size.x / printer->jetting.head_speed + printer->jetting.turn_time);
    estimate->seconds[LAM_ON_LAYERS] = layers * printer->jetting.layer_time;
    return 0;
}
