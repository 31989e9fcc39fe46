/* Samples a mesh, voxels or slices on the grid of a comparison. Each gives its materials at the
 * centres, and the mask of the voxels that its surface passes through. The cost is that of
 * voxelizing or resampling it. */
#include "analysis/comparand.h"

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"
#include "voxel/resample.h"
#include "voxelize/mesh.h"
#include "voxelize/slices.h"
#include "voxelize/surface_mask.h"

/* Samples along X and along Y in a voxel, when a slot in slices is to be confirmed. */
enum { FINER = 16 };

static const lam_volume *part_of(lam_comparand *self, lam_scope *scope, lam_voxels *voxels)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *volume = lam_volume_load(scope, voxels);
    if (!volume)
        return NULL;
    self->materials = voxels->header.materials;
    if (!lam_materials_find_role(&self->materials, LAM_ROLE_MODEL))
        return volume;
    uint32_t table[LAM_MAX_MATERIALS + 1] = {0};
    for (uint32_t number = 1; number <= self->materials.count; number++)
        table[number] = self->materials.at[number - 1].role == LAM_ROLE_MODEL ? number : 0;
    return lam_scope_keep(scope, mark, lam_volume_map(scope, volume, table));
}

static const lam_volume *mask_of(lam_scope *scope, const lam_volume *labels)
{
    return labels && labels->largest > 1 ? lam_mask_or(scope, labels, labels) : labels;
}

int lam_comparand_of_mesh(lam_comparand *self, lam_scope *scope, const lam_mesh *mesh,
                          lam_box reach, lam_fill fill, const lam_grid *grid)
{
    *self = (lam_comparand){
        .source = LAM_FROM_MESH, .grid = *grid, .own_grid = *grid, .mesh = mesh, .fill = fill};
    lam_voxels *voxels = lam_voxelize(mesh, reach, grid, fill, scope->err);
    self->labels = part_of(self, scope, voxels);
    lam_voxels_free(voxels);
    self->solid = mask_of(scope, self->labels);
    self->surface = self->solid ? lam_mask_of_surface(scope, mesh, grid) : NULL;
    return self->surface ? 0 : -1;
}

int lam_comparand_of_voxels(lam_comparand *self, lam_scope *scope, lam_voxels *voxels,
                            const lam_grid *own_grid, const lam_grid *grid)
{
    *self = (lam_comparand){.source = LAM_FROM_VOXELS, .grid = *grid, .own_grid = *own_grid};
    const lam_resampling how = {.from = *own_grid,
                                .to = *grid,
                                .turn = lam_affine_rotation(lam_xyz(0, 0, 0)),
                                .interpolation = LAM_NEAREST};
    const lam_volume *own = part_of(self, scope, voxels);
    self->labels = lam_volume_resample(scope, own, &how);
    self->solid = mask_of(scope, self->labels);
    if (!self->solid)
        return -1;

    /* A coarser grid skips some voxels, so each centre also stands for those around it. */
    lam_vec skipped;
    for (int axis = 0; axis < 3; axis++)
        skipped.at[axis] =
            fmin(ceil((grid->pitch.at[axis] / own_grid->pitch.at[axis] - 1 - 1e-6) / 2),
                 own_grid->size[axis]);
    if (lam_max_component(skipped) <= 0)
        return 0;
    const size_t mark = scope->volumes.count;
    const lam_vec none = lam_xyz(0, 0, 0);
    const lam_volume *material =
        lam_mask_dilate_rounded_box(scope, mask_of(scope, own), none, skipped);
    const lam_volume *space =
        lam_mask_dilate_rounded_box(scope, lam_mask_not(scope, own), none, skipped);
    self->surface = lam_scope_keep(
        scope, mark, lam_volume_resample(scope, lam_mask_and(scope, material, space), &how));
    return self->surface ? 0 : -1;
}

static const lam_volume *voxelize_store(lam_scope *scope, const lam_slice_store *store,
                                        const lam_grid *grid)
{
    const lam_store_voxelize_options how = {.grid = *grid,
                                            .fill = LAM_FILL_NONZERO,
                                            .materials = &(lam_materials){.count = 1},
                                            .material = 1};
    lam_voxels *voxels = lam_voxelize_store(store, &how, scope->err);
    const lam_volume *mask = lam_volume_load(scope, voxels);
    lam_voxels_free(voxels);
    return mask;
}

/* Adds the voxels of a layer that a segment passes through. Its ends are in voxels. */
static int add_segment(lam_spans *spans, const uint32_t size[3], lam_point a, lam_point b,
                       lam_error *err)
{
    const lam_point low = a.y < b.y ? a : b, high = a.y < b.y ? b : a;
    if (high.y < 0 || low.y >= size[LAM_Y])
        return 0;
    const double slope = high.y > low.y ? (high.x - low.x) / (high.y - low.y) : 0;
    for (uint32_t y = (uint32_t)fmax(low.y, 0); y <= high.y && y < size[LAM_Y]; y++) {
        const double enters = y > low.y ? low.x + slope * (y - low.y) : low.x;
        const double leaves = y + 1 < high.y ? low.x + slope * (y + 1 - low.y) : high.x;
        const double first = fmax(floor(fmin(enters, leaves)), 0);
        const double end = fmin(floor(fmax(enters, leaves)) + 1, size[LAM_X]);
        if (first < end && lam_spans_add(spans, y, (uint32_t)first, (uint32_t)end, err) < 0)
            return -1;
    }
    return 0;
}

static lam_point in_voxels(const lam_grid *grid, const lam_slice *slice, lam_point point)
{
    const lam_vec offset = lam_sub(lam_plane_point(&slice->top, point), grid->origin);
    return (lam_point){offset.x / grid->pitch.x, offset.y / grid->pitch.y};
}

static int add_contours(lam_spans *spans, const lam_grid *grid, const lam_slice *slice,
                        lam_error *err)
{
    for (size_t i = 0; i < slice->contours.ends.count; i++) {
        const lam_polyline ring = lam_ring(&slice->contours, i);
        for (size_t k = 0; k < ring.count; k++)
            if (add_segment(spans, grid->size, in_voxels(grid, slice, ring.at[k]),
                            in_voxels(grid, slice, ring.at[(k + 1) % ring.count]), err) < 0)
                return -1;
    }
    return 0;
}

/* The contours of the flat slices that reach into a layer. */
static int draw_contours(const void *context, lam_volume_scratch *scratch, uint32_t z,
                         lam_layer *layer, lam_error *err)
{
    const lam_comparand *self = context;
    const lam_grid *grid = &self->grid;
    const double centre = lam_grid_centre(grid, LAM_Z, z), half = 0.49 * grid->pitch.z;
    for (size_t i = 0; i < self->store->entries.count; i++) {
        const lam_slice_store_entry *entry = &self->store->entries.at[i];
        if (!entry->flat || entry->top < centre - half || entry->bottom > centre + half)
            continue;
        const lam_slice *slice = lam_slice_store_read(self->store, i, scratch->own, err);
        if (!slice || add_contours(&scratch->spans, grid, slice, err) < 0)
            return -1;
    }
    return lam_spans_to_layer(&scratch->spans, grid->size[LAM_X], grid->size[LAM_Y], layer, err);
}

static void free_buffer(void *buffer)
{
    lam_slice_buffer_free(buffer);
}

int lam_comparand_of_store(lam_comparand *self, lam_scope *scope, const lam_slice_store *store,
                           double bead, const lam_grid *grid)
{
    *self = (lam_comparand){.source = bead > 0 ? LAM_FROM_BEADS : LAM_FROM_SLICES,
                            .grid = *grid,
                            .own_grid = *grid,
                            .store = store};
    const size_t mark = scope->volumes.count;
    const lam_volume *mask = voxelize_store(scope, store, grid);
    if (bead > 0) {
        /* Beads flow together, and fill the nooks between them. */
        const lam_vec radii = lam_xyz(bead / 2 / grid->pitch.x, bead / 2 / grid->pitch.y, 0);
        mask = lam_mask_erode(scope, lam_mask_dilate(scope, mask, radii), radii);
    }
    self->solid = self->labels = lam_scope_keep(scope, mark, mask);
    if (!mask)
        return -1;
    if (bead > 2 * fmax(grid->pitch.x, grid->pitch.y))
        return 0;
    lam_volume_generator generator = lam_generator_like(mask);
    generator.make = draw_contours;
    generator.context = self;
    generator.own_size = sizeof(lam_slice_buffer);
    generator.free_own = free_buffer;
    self->surface = lam_volume_make(scope, &generator);
    return self->surface ? 0 : -1;
}

const lam_volume *lam_comparand_partly_empty(lam_scope *scope, const lam_comparand *self)
{
    lam_grid fine = self->grid;
    const double area = (double)fine.size[LAM_X] * fine.size[LAM_Y];
    const double room = fmin(LAM_MAX_LAYER_VOXELS, LAM_MAX_VOXELS / fine.size[LAM_Z]) / area;
    lam_regridding back = {.factor = {1, 1, 1}};
    for (lam_axis axis = LAM_X; axis <= LAM_Y; axis++) {
        back.factor[axis] =
            LAM_MIN((uint32_t)fmin(FINER, sqrt(room)), LAM_MAX_AXIS / fine.size[axis]);
        fine.size[axis] *= back.factor[axis];
        fine.pitch.at[axis] /= back.factor[axis];
    }
    const size_t mark = scope->volumes.count;
    const lam_volume *empty = lam_mask_not(scope, voxelize_store(scope, self->store, &fine));
    return lam_scope_keep(scope, mark, lam_mask_coarsen(scope, empty, &back));
}

const lam_volume *lam_comparand_material_mask(lam_scope *scope, const lam_comparand *self,
                                              uint32_t number)
{
    uint32_t table[LAM_MAX_MATERIALS + 1] = {0};
    table[number] = number > 0;
    return lam_volume_map(scope, self->labels, table);
}
