/* Does on masks what a slicer does on polygons: resamples the part to the printer's layers,
 * offsets it inward by erosion, and finds top, bottom and bridge regions by comparing
 * neighbouring layers. Each step is a pass over the runs, or a dilation in the plane. */
#include "estimate/regions.h"

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

/* Fitted: a solid region reaches so many lines into the infill around it, to be anchored there. */
enum { ANCHOR_LINES = 4 };

typedef struct {
    const lam_volume *voxels;
    const lam_region_grid *slicing;
    uint32_t size[3];
    bool wanted[LAM_MAX_MATERIALS + 1];
} slicer;

/* The voxel, along an axis, that lies so far from the low side of the extent. */
static uint32_t voxel_at(const lam_region_grid *slicing, int axis, double distance)
{
    const double index = slicing->extent.min[axis] + distance / slicing->pitch.at[axis];
    return (uint32_t)fmin(index, slicing->extent.max[axis] - 1);
}

static int slice_row(const slicer *self, lam_row row, lam_layer *layer, lam_error *err)
{
    const lam_region_grid *slicing = self->slicing;
    const double scale = slicing->pitch.x / slicing->cell, first = slicing->extent.min[LAM_X];
    const double last = layer->width - 1;
    lam_row_writer writer;
    if (lam_row_begin(layer, lam_row_count(row) + 2, &writer, err) < 0)
        return -1;
    lam_row_extend(&writer, 1, 0);
    uint32_t x = 1;
    for (const lam_run *run = row.begin; run < row.end; run++) {
        const double place = 1.5 + (run->end - first) * scale;
        if (LAM_MIN(place, last) >= x + 1) {
            x = (uint32_t)LAM_MIN(place, last);
            lam_row_extend(&writer, x, self->wanted[run->value]);
        }
    }
    lam_row_extend(&writer, layer->width, 0);
    lam_row_end(layer, writer);
    return 0;
}

/* A layer is the section at its middle. */
static int slice_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                       lam_layer *layer, lam_error *err)
{
    const slicer *self = context;
    const lam_region_grid *slicing = self->slicing;
    const double middle =
        z ? slicing->first_layer + (z - 0.5) * slicing->layer : slicing->first_layer / 2;
    const lam_layer *from =
        lam_volume_read(self->voxels, voxel_at(slicing, LAM_Z, middle), &scratch->buffers[0], err);
    if (!from || lam_layer_start(layer, self->size[LAM_X], self->size[LAM_Y], err) < 0)
        return -1;
    for (uint32_t y = 0; y < layer->height; y++) {
        lam_row row = {from->runs.at, from->runs.at};
        if (y > 0 && y + 1 < layer->height)
            row = lam_layer_row(from, voxel_at(slicing, LAM_Y, (y - 0.5) * slicing->cell));
        if (slice_row(self, row, layer, err) < 0)
            return -1;
    }
    return 0;
}

const lam_volume *lam_regions_of_role(lam_scope *scope, const lam_volume *voxels,
                                      const lam_materials *materials, lam_role role,
                                      const lam_region_grid *slicing)
{
    lam_box box = {0};
    for (int axis = 0; axis < 3; axis++)
        box.max.at[axis] =
            (slicing->extent.max[axis] - slicing->extent.min[axis]) * slicing->pitch.at[axis];
    box.max.z = fmax(box.max.z - slicing->first_layer, 0) + slicing->layer;
    lam_grid grid;
    if (lam_grid_fit(&grid, box, lam_xyz(slicing->cell, slicing->cell, slicing->layer),
                     scope->err) < 0) {
        lam_error_prefix(scope->err, "the part is too large for these lines and layers");
        return NULL;
    }
    slicer self = {.voxels = voxels,
                   .slicing = slicing,
                   .size = {grid.size[0] + 2, grid.size[1] + 2, grid.size[2]}};
    for (uint32_t i = 0; i < materials->count; i++)
        self.wanted[i + 1] = materials->at[i].role == role;
    return lam_volume_make(
        scope, &(lam_volume_generator){.size = {self.size[0], self.size[1], self.size[2]},
                                       .largest = 1,
                                       .make = slice_layer,
                                       .context = &self});
}

/* The cells within a circle reach less far than it does, but along the axes. The quarter of a cell
 * makes up for that. */
static lam_vec disc_of(uint32_t lines)
{
    const double radius = lines * LAM_CELLS_PER_LINE + 0.25;
    return lam_xyz(radius, radius, 0);
}

const lam_volume *lam_regions_inset(lam_scope *scope, const lam_volume *part, uint32_t lines)
{
    return lam_mask_erode(scope, part, disc_of(lines));
}

typedef struct {
    const lam_volume *mask, *cover;
    uint32_t below, above;
} covering;

static uint32_t both(uint32_t a, uint32_t b, uint32_t unused)
{
    (void)unused;
    return a & b;
}

static int cover_layer(const void *context, lam_volume_scratch *scratch, uint32_t z,
                       lam_layer *layer, lam_error *err)
{
    const covering *self = context;
    const uint32_t *size = self->mask->size;
    if (z < self->below || z + self->above >= size[LAM_Z])
        return lam_layer_fill(layer, size[LAM_X], size[LAM_Y], 0, err);
    lam_layer *left = lam_volume_read(self->mask, z, &scratch->buffers[0], err);
    if (!left)
        return -1;
    for (uint32_t other = z - self->below; other <= z + self->above; other++) {
        if (other == z)
            continue;
        const lam_layer *cover = lam_volume_read(self->cover, other, &scratch->buffers[1], err);
        if (!cover || lam_layer_merge(layer, left, cover, both, 0, err) < 0)
            return -1;
        lam_layer_swap(layer, left);
    }
    lam_layer_swap(layer, left);
    return 0;
}

/* Where `mask` has `cover` in each of so many layers below and above it. */
static const lam_volume *covered(lam_scope *scope, covering how)
{
    if (!how.mask || !how.cover)
        return NULL;
    lam_volume_generator generator = lam_generator_like(how.mask);
    generator.make = cover_layer;
    generator.context = &how;
    return lam_volume_make(scope, &generator);
}

/* Where it has not, with an anchor around that. */
static const lam_volume *exposed(lam_scope *scope, covering how)
{
    const size_t since = scope->volumes.count;
    const lam_volume *bare = lam_mask_minus(scope, how.mask, covered(scope, how));
    const lam_volume *anchored = lam_mask_dilate(scope, bare, disc_of(ANCHOR_LINES));
    return lam_scope_keep(scope, since, lam_mask_and(scope, anchored, how.mask));
}

/* The regions that have at least so many cells. */
static const lam_volume *large_regions(lam_scope *scope, const lam_volume *mask, double cells)
{
    lam_components_2d graph = {0};
    bool *large = NULL;
    if (lam_components_2d_find(&graph, mask, LAM_CONNECT_FACES, scope->err) == 0)
        large = lam_alloc(graph.regions.count, sizeof *large, scope->err);
    for (size_t i = 0; large && i < graph.regions.count; i++)
        large[i] = (double)graph.regions.at[i].voxels >= cells;
    const lam_volume *chosen = large ? lam_components_2d_choose(scope, &graph, large) : NULL;
    free(large);
    lam_components_2d_free(&graph);
    return chosen;
}

/* The solid fill that lies over air, or over sparse infill and is wider than its two anchors. */
static const lam_volume *bridges_of(lam_scope *scope, const lam_volume *part,
                                    const lam_volume *solid, const lam_volume *sparse)
{
    const size_t since = scope->volumes.count;
    const lam_volume *over_sparse =
        covered(scope, (covering){.mask = solid, .cover = sparse, .below = 1});
    const lam_volume *wide = lam_mask_dilate(
        scope, lam_regions_inset(scope, over_sparse, ANCHOR_LINES), disc_of(ANCHOR_LINES));
    const lam_volume *over_air =
        exposed(scope, (covering){.mask = solid, .cover = part, .below = 1});
    return lam_scope_keep(scope, since, lam_mask_or(scope, wide, over_air));
}

int lam_regions_divide(lam_scope *scope, const lam_volume *part, const lam_volume *inside,
                       const lam_printer *printer, double cell,
                       const lam_volume *fills[LAM_REGION_KINDS])
{
    const uint32_t below = (uint32_t)printer->extrusion.bottom_layers;
    const uint32_t above = (uint32_t)printer->extrusion.top_layers;
    const double min_sparse =
        printer->extrusion.infill < 1 ? printer->extrusion.solid_below / (cell * cell) : HUGE_VAL;

    const size_t since = scope->volumes.count;
    const lam_volume *shell =
        exposed(scope, (covering){.mask = inside, .cover = part, .below = below, .above = above});
    const lam_volume *sparse = lam_scope_keep(
        scope, since, lam_mask_minus(scope, large_regions(scope, inside, min_sparse), shell));
    const lam_volume *top =
        exposed(scope, (covering){.mask = inside, .cover = part, .above = above > 0});
    const lam_volume *solid = lam_mask_minus(scope, lam_mask_minus(scope, inside, sparse), top);
    fills[LAM_REGION_SPARSE] = sparse;
    fills[LAM_REGION_TOP] = top;
    fills[LAM_REGION_BRIDGE] = bridges_of(scope, part, solid, sparse);
    fills[LAM_REGION_SOLID] = lam_mask_minus(scope, solid, fills[LAM_REGION_BRIDGE]);
    return fills[LAM_REGION_SOLID] ? 0 : -1;
}
