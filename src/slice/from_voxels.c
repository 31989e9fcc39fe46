/* Slices voxels. The layers that a band overlaps are merged run by run into their minimum or
 * maximum, with grey values interpolated linearly in Z, and the result is outlined
 * (slice/trace_outline.h). The cost is linear in the runs and in the outline's length. */
#include "slice/from_voxels.h"

#include "slice/trace_outline.h"

/* A grey value times WHOLE still fits a run, and has room for a fraction of the next layer's. */
enum { BATCH = 8, WHOLE = 1 << 16 };

typedef struct {
    lam_slices base;
    const lam_volume *volume;
    const lam_bands *bands;
    lam_containment containment;
    uint32_t material;
    bool grey;
    lam_grey values;
    lam_outlining outlining;
} voxel_slicer;

typedef struct {
    lam_layer_buffer buffers[2];
    lam_layer field, next, merged;
    lam_outliner outliner;
} workspace;

static uint32_t blend(uint32_t low, uint32_t high, uint32_t weight)
{
    return low * (WHOLE - weight) + high * weight;
}

static uint32_t extreme(uint32_t a, uint32_t b, uint32_t greatest)
{
    return (a > b) == greatest ? a : b;
}

static void make_mask(lam_layer *layer, uint32_t material)
{
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++)
        run->value = material ? run->value == material : run->value != 0;
    lam_layer_join_runs(layer);
}

/* Layer z, with values that rise toward the solid. */
static lam_layer *read_layer(const voxel_slicer *self, uint32_t z, lam_layer_buffer *buffer,
                             lam_error *err)
{
    lam_layer *layer = lam_volume_read(self->volume, z, buffer, err);
    if (layer && self->grey)
        lam_layer_make_rising(layer, &self->values);
    else if (layer)
        make_mask(layer, self->material);
    return layer;
}

/* Makes the values at a place, which counts layers from the first one's centre. */
static int sample(const voxel_slicer *self, workspace *work, double place, lam_layer *out,
                  lam_error *err)
{
    place = fmin(fmax(place, 0), self->volume->size[LAM_Z] - 1);
    const uint32_t z = (uint32_t)place, weight = (uint32_t)lround((place - z) * WHOLE);
    lam_layer *low = read_layer(self, z, &work->buffers[0], err);
    if (low && !self->grey) {
        lam_layer_swap(out, low);
        return 0;
    }
    const lam_layer *high = low && weight ? read_layer(self, z + 1, &work->buffers[1], err) : low;
    if (!high)
        return -1;
    return lam_layer_merge(out, low, high, blend, weight, err);
}

/* Leaves in `field` the minimum or the maximum of the values from one place up to another. */
static int merge_layers(const voxel_slicer *self, workspace *work, double from, double to,
                        lam_error *err)
{
    if (sample(self, work, from, &work->field, err) < 0)
        return -1;
    while (from < to) {
        from = fmin(floor(from) + 1, to);
        if (sample(self, work, from, &work->next, err) < 0)
            return -1;
        if (lam_layer_merge(&work->merged, &work->field, &work->next, extreme,
                            self->containment == LAM_OUTSIDE, err) < 0)
            return -1;
        lam_layer_swap(&work->field, &work->merged);
    }
    return 0;
}

static int outline_band(const voxel_slicer *self, workspace *work, lam_band band, lam_rings *rings,
                        lam_error *err)
{
    const lam_grid *grid = &self->outlining.grid;
    const double count = grid->size[LAM_Z];
    double low = (band.bottom - grid->origin.z) / grid->pitch.z;
    double high = (band.top - grid->origin.z) / grid->pitch.z;
    /* A height that is between two layers but for its rounding to a float is between them. */
    const double size = fmax(fmax(fabs(band.bottom), fabs(band.top)), fabs(grid->origin.z));
    const double slack = fmin(0x1p-22 * size / grid->pitch.z, fmin(high - low, 1) / 4);
    if (self->containment == LAM_NOMINAL)
        low = high = (low + high) / 2;
    const double first = floor(low + slack), last = fmax(first, ceil(high - slack) - 1);
    if (self->containment == LAM_OUTSIDE ? last < 0 || first >= count : first < 0 || last >= count)
        return 0;
    const double from = self->grey ? low - 0.5 : first, to = self->grey ? high - 0.5 : last;
    if (merge_layers(self, work, fmax(from, 0), fmin(to, count - 1), err) < 0)
        return -1;
    return lam_outline_layer(&work->outliner, &self->outlining, &work->field, rings, err);
}

static int claim_bands(lam_slices *slices, void *scratch, uint32_t first, lam_error *err)
{
    (void)scratch;
    (void)err;
    return (int)LAM_MIN(((const voxel_slicer *)slices)->bands->count - first, BATCH);
}

static int make_slice(lam_slices *slices, void *scratch, uint32_t index, lam_slice *slice,
                      lam_error *err)
{
    const voxel_slicer *self = (const voxel_slicer *)slices;
    const lam_band band = self->bands->at[index];
    if (lam_slice_start(slice, index, band.bottom, band.top, err) < 0)
        return -1;
    return outline_band(self, scratch, band, &slice->contours, err);
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    for (size_t i = 0; i < LAM_COUNT(work->buffers); i++)
        lam_layer_buffer_free(&work->buffers[i]);
    lam_layer_free(&work->field);
    lam_layer_free(&work->next);
    lam_layer_free(&work->merged);
    lam_outliner_free(&work->outliner);
}

enum { HAS_SUPPORT = 1, HAS_OTHER = 2 };

/* Returns which of those the voxels have, or -1. */
static int find_roles(const lam_volume *volume, const lam_materials *materials, lam_error *err)
{
    int found = lam_materials_find_role(materials, LAM_ROLE_SUPPORT) ? 0 : HAS_OTHER;
    const int all = found ? found : HAS_SUPPORT | HAS_OTHER;
    lam_layer_buffer buffer = {0};
    for (uint32_t z = 0; found >= 0 && found != all && z < volume->size[LAM_Z]; z++) {
        const lam_layer *layer = lam_volume_read(volume, z, &buffer, err);
        for (size_t i = 0; layer && i < layer->runs.count; i++) {
            const uint32_t value = layer->runs.at[i].value;
            if (value)
                found |=
                    materials->at[value - 1].role == LAM_ROLE_SUPPORT ? HAS_SUPPORT : HAS_OTHER;
        }
        found = layer ? found : -1;
    }
    lam_layer_buffer_free(&buffer);
    return found;
}

static int choose_outlining(voxel_slicer *self, const lam_header *header, lam_error *err)
{
    static const lam_outline_style styles[] = {[LAM_NOMINAL] = LAM_OUTLINE_SMOOTH,
                                               [LAM_INSIDE] = LAM_OUTLINE_WITHIN,
                                               [LAM_OUTSIDE] = LAM_OUTLINE_AROUND};
    if (header->type == LAM_VOXEL_MATERIAL) {
        if (self->material > header->materials.count)
            return lam_fail(err, LAM_EUSAGE, "there is no material number %u", self->material);
        return lam_outlining_init(&self->outlining, &header->grid, styles[self->containment], 1,
                                  err);
    }
    if (self->material)
        return lam_header_need_materials(header, "--material", err);
    if (!lam_is_set(header->grey.level))
        return lam_fail(err, LAM_EDATA,
                        "these grey voxels state no level for their surface; " LAM_CHOOSE_A_SOLID);
    self->grey = true;
    self->values = header->grey;
    return lam_outlining_init(&self->outlining, &header->grid, LAM_OUTLINE_GREY,
                              lam_grey_rising(&header->grey, header->grey.level) * WHOLE, err);
}

static int load_voxels(voxel_slicer *self, lam_scope *scope, lam_voxels *voxels, lam_error *err)
{
    const lam_header *header = &voxels->header;
    if (lam_header_need_whole(header, "slicing", err) < 0 ||
        choose_outlining(self, header, err) < 0)
        return -1;
    self->volume = lam_volume_load(scope, voxels);
    if (!self->volume) {
        *err = *scope->err;
        return -1;
    }
    int roles = HAS_OTHER;
    if (self->material && header->materials.at[self->material - 1].role == LAM_ROLE_SUPPORT)
        roles = HAS_SUPPORT;
    else if (!self->material && !self->grey)
        roles = find_roles(self->volume, &header->materials, err);
    if (roles == (HAS_SUPPORT | HAS_OTHER))
        lam_warn(err,
                 "support is sliced as if it were part; 'lamvox slice --material' takes one alone");
    self->base.header.support = !(roles & HAS_OTHER);
    self->base.header.printer = header->printer;
    self->base.header.count = self->bands->count;
    return roles < 0 ? -1 : 0;
}

lam_slices *lam_slices_from_voxels(lam_scope *scope, lam_voxels *voxels, const lam_bands *bands,
                                   lam_containment containment, uint32_t material, lam_error *err)
{
    static const lam_slices_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_bands,
                                             .make = make_slice,
                                             .free_scratch = free_workspace,
                                             .free_state = NULL};
    voxel_slicer *self = lam_slices_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->bands = bands;
    self->containment = containment;
    self->material = material;
    if (load_voxels(self, scope, voxels, err) == 0)
        return &self->base;
    lam_slices_free(&self->base);
    return NULL;
}
