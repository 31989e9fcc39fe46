/* Voxelizes stored slices, a slab of layers at a time. The slices that reach into a slab are
 * listed once, and filled in build order in each layer that they reach. Time follows their edges
 * and crossings, not the voxels. */
#include "voxelize/slices.h"

#include <stdatomic.h>

#include "base/sort.h"
#include "mesh/z_buckets.h"
#include "voxelize/slice_rows.h"

enum { SLAB = 16 };

typedef struct {
    lam_voxels base;
    const lam_slice_store *store;
    lam_store_voxelize_options how;
    lam_grid_coords coords;
    lam_span *layers; /* Those whose centres each slice may hold. */
    lam_z_buckets buckets;
    atomic_bool any_filled;
} voxelizer;

typedef struct {
    uint32_t first;           /* The batch's first layer. */
    LAM_ARRAY(uint64_t) near; /* Slices, in build order. */
    lam_slice_buffer buffer;
    lam_row_filler filler;
    lam_layer painted, spare;
} workspace;

static uint32_t layer_from(const lam_grid_coords *coords, double z)
{
    return (uint32_t)lam_grid_coords_layer(coords, LAM_GRID_COORD(coords, LAM_Z, z), 0,
                                           coords->size[LAM_Z]);
}

static lam_span layers_of(const lam_grid_coords *coords, const lam_slice_store_entry *entry)
{
    if (lam_box_is_empty(entry->box))
        return (lam_span){0, 0};
    const double allowance = entry->flat ? 0 : lam_seam_allowance(entry->box);
    return (lam_span){layer_from(coords, entry->bottom - allowance),
                      layer_from(coords, entry->top + allowance)};
}

static void find_slabs(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const lam_span *layers = context;
    for (size_t i = first; i < end; i++)
        *reach++ = layers[i].first < layers[i].end
                       ? (lam_slab_range){layers[i].first / SLAB, (layers[i].end - 1) / SLAB}
                       : (lam_slab_range){1, 0};
}

static int claim_slab(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    (void)voxels;
    (void)err;
    batch->end = LAM_MIN(batch->end, (batch->first / SLAB + 1) * SLAB);
    ((workspace *)scratch)->first = batch->first;
    return 0;
}

static int list_slices(const voxelizer *self, workspace *work, lam_error *err)
{
    work->filler.grid = &self->how.grid;
    work->filler.coords = &self->coords;
    work->filler.fill = self->how.fill;
    work->near.count = 0;
    for (unsigned level = 0; level < self->buckets.levels; level++) {
        const lam_z_bucket bucket = lam_z_buckets_get(&self->buckets, work->first / SLAB, level);
        for (const uint32_t *index = bucket.begin; index < bucket.end; index++)
            if (LAM_PUSH(&work->near, *index, err) < 0)
                return -1;
    }
    lam_sort_keys(work->near.at, work->near.count);
    return 0;
}

/* Moves the spans that have been found onto the layer, which is `blank` the first time. */
static int paint_spans(voxelizer *self, workspace *work, uint32_t material, bool blank,
                       lam_layer *layer, lam_error *err)
{
    const uint32_t *size = self->how.grid.size;
    if (work->filler.spans.added.count > 0)
        self->any_filled = true;
    lam_layer *painted = blank ? layer : &work->painted;
    if (lam_spans_to_layer(&work->filler.spans, size[LAM_X], size[LAM_Y], painted, err) < 0)
        return -1;
    for (size_t i = 0; i < painted->runs.count; i++)
        painted->runs.at[i].value *= material;
    return blank ? 0 : lam_layer_cover(layer, painted, &work->spare, err);
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    voxelizer *self = (voxelizer *)voxels;
    workspace *work = scratch;
    if (z == work->first && list_slices(self, work, err) < 0)
        return -1;
    uint32_t material = 1;
    bool blank = true;
    for (size_t i = 0; i < work->near.count; i++) {
        const size_t index = work->near.at[i];
        if (z < self->layers[index].first || z >= self->layers[index].end)
            continue;
        const uint32_t own = self->how.by_slice ? self->how.by_slice[index] : self->how.material;
        if (own != material && work->filler.spans.added.count > 0) {
            if (paint_spans(self, work, material, blank, layer, err) < 0)
                return -1;
            blank = false;
        }
        material = own;
        const lam_slice_store_entry *entry = &self->store->entries.at[index];
        const lam_slice *slice = lam_slice_store_read(self->store, index, &work->buffer, err);
        if (!slice)
            return -1;
        const int filled = entry->flat
                               ? lam_row_fill_flat(&work->filler, slice, err)
                               : lam_row_fill_tilted(&work->filler, slice, entry->box, z, err);
        if (filled < 0)
            return -1;
    }
    return paint_spans(self, work, material, blank, layer, err);
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    if (!((const voxelizer *)voxels)->any_filled && lam_header_is_whole(&voxels->header))
        lam_warn(err, "no voxel is filled: the slices are empty, thinner than the pitch, or off "
                      "the grid");
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    free(work->near.at);
    lam_slice_buffer_free(&work->buffer);
    lam_row_filler_free(&work->filler);
    lam_layer_free(&work->painted);
    lam_layer_free(&work->spare);
}

static void free_voxelizer(lam_voxels *voxels)
{
    voxelizer *self = (voxelizer *)voxels;
    free(self->layers);
    lam_z_buckets_free(&self->buckets);
}

static int sort_into_slabs(voxelizer *self, lam_error *err)
{
    const lam_slice_store *store = self->store;
    const lam_grid *grid = &self->how.grid;
    const lam_box reach = lam_box_union(store->box, lam_grid_box(grid));
    if (lam_grid_coords_init(&self->coords, grid, reach, err) < 0)
        return lam_fail(err, LAM_ELIMIT,
                        "the slices reach farther from the grid's corner than the limit of 2^30 "
                        "voxels");
    self->layers = lam_alloc(store->entries.count, sizeof *self->layers, err);
    if (!self->layers)
        return -1;
    for (size_t i = 0; i < store->entries.count; i++)
        self->layers[i] = layers_of(&self->coords, &store->entries.at[i]);
    return lam_z_buckets_build(&self->buckets, store->entries.count,
                               (grid->size[LAM_Z] + SLAB - 1) / SLAB, find_slabs, self->layers,
                               err);
}

lam_voxels *lam_voxelize_store(const lam_slice_store *store, const lam_store_voxelize_options *how,
                               lam_error *err)
{
    static const lam_voxels_class methods = {.scratch_size = sizeof(workspace),
                                             .claim = claim_slab,
                                             .make = make_layer,
                                             .finish = finish,
                                             .free_scratch = free_workspace,
                                             .free_state = free_voxelizer,
                                             .starts_anywhere = true};
    voxelizer *self = lam_voxels_new(sizeof *self, &methods, err);
    if (!self)
        return NULL;
    self->store = store;
    self->how = *how;
    lam_header *header = &self->base.header;
    header->grid = how->grid;
    header->layers = (lam_span){0, how->grid.size[LAM_Z]};
    header->materials = *how->materials;
    lam_materials_normalize(&header->materials, err);
    header->printer = store->header.printer;
    if (sort_into_slabs(self, err) == 0)
        return &self->base;
    lam_voxels_free(&self->base);
    return NULL;
}
