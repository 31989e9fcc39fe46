/* Scanline voxelization of a mesh, a slab of a few layers at a time. Triangles are bucketed by
 * slab; those of a slab are read once, and leave their crossings in a list for each layer, which
 * winding numbers turn into runs. Time follows the triangles and the crossings, not the voxels. */
#include "voxelize/mesh.h"

#include <assert.h>
#include <stdatomic.h>

#include "base/hash.h"
#include "model/build_volume.h"
#include "voxelize/slab_index.h"

/* Thick slabs have fewer triangles in common, and thin ones need less memory. */
enum { MIN_SLAB_BITS = 2, MAX_SLAB_BITS = 4, MAX_SLAB = 1 << MAX_SLAB_BITS };

typedef struct {
    lam_voxels base;
    const lam_mesh *mesh;
    lam_fill fill;
    lam_grid_coords coords;
    unsigned slab_bits;    /* A slab has 2 to this power of layers. */
    lam_slab_index *index; /* Made at the first claim, when the layers wanted are known. */
    atomic_bool any_filled, any_inside_out;
} voxelizer;

typedef struct {
    lam_span batch;
    lam_row_crossings by_layer[MAX_SLAB + LAM_CROSSING_LANES];
    lam_buffer triangles;
    lam_winder winder;
} workspace;

static void find_slabs(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const voxelizer *self = context;
    const lam_grid_coords coords = self->coords;
    const int32_t lowest = (int32_t)self->base.header.layers.first;
    const int32_t past_highest = (int32_t)self->base.header.layers.end;
    const unsigned bits = self->slab_bits;
    for (size_t i = first; i < end; i++) {
        const lam_triangle triangle = lam_mesh_get(self->mesh, i);
        const float a = triangle.corner[0][LAM_Z], b = triangle.corner[1][LAM_Z],
                    c = triangle.corner[2][LAM_Z];
        const float low = LAM_MIN(a, b), high = LAM_MAX(a, b);
        const double bottom = LAM_GRID_COORD(&coords, LAM_Z, (double)LAM_MIN(low, c));
        const double top = LAM_GRID_COORD(&coords, LAM_Z, (double)LAM_MAX(high, c));
        const uint32_t from =
            (uint32_t)lam_grid_coords_layer(&coords, bottom, lowest, past_highest);
        const uint32_t to = (uint32_t)lam_grid_coords_layer(&coords, top, lowest, past_highest);
        *reach++ =
            from < to ? (lam_slab_range){from >> bits, (to - 1) >> bits} : (lam_slab_range){1, 0};
    }
}

static int claim_slab(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    voxelizer *self = (voxelizer *)voxels;
    const unsigned bits = self->slab_bits;
    const uint32_t slabs = ((voxels->header.layers.end - 1) >> bits) + 1;
    if (!self->index)
        self->index = lam_slab_index_new(self->mesh, slabs, find_slabs, self, err);
    batch->end = LAM_MIN(batch->end, ((batch->first >> bits) + 1) << bits);
    ((workspace *)scratch)->batch = *batch;
    return self->index ? 0 : -1;
}

static int cross_slab(const voxelizer *self, workspace *work, lam_error *err)
{
    for (size_t i = 0; i < MAX_SLAB; i++)
        work->by_layer[i].count = 0;
    const uint32_t slab = work->batch.first >> self->slab_bits;
    for (size_t part = 0; part < lam_slab_index_parts(self->index); part++) {
        lam_triangle_list list;
        if (lam_slab_index_get(self->index, slab, part, &work->triangles, &list, err) < 0 ||
            lam_cross_triangles(&self->coords, self->mesh, list, work->batch, work->by_layer, err) <
                0)
            return -1;
    }
    return 0;
}

static int make_layer(lam_voxels *voxels, void *scratch, uint32_t z, lam_layer *layer,
                      lam_error *err)
{
    voxelizer *self = (voxelizer *)voxels;
    workspace *work = scratch;
    assert(z >= work->batch.first && z < work->batch.end);
    if (z == work->batch.first && cross_slab(self, work, err) < 0)
        return -1;
    if (lam_wind_layer(&work->winder, &work->by_layer[z - work->batch.first], self->mesh,
                       self->fill, &voxels->header.grid, layer, err) < 0)
        return -1;
    for (size_t i = 0; i < layer->runs.count && !self->any_filled; i++)
        if (layer->runs.at[i].value)
            self->any_filled = true;
    if (work->winder.met_inside_out)
        self->any_inside_out = true;
    return 0;
}

static int finish(lam_voxels *voxels, lam_error *err)
{
    const voxelizer *self = (const voxelizer *)voxels;
    if (self->any_inside_out)
        lam_warn(err, "space that is wound inside out stays empty, as 3MF requires; 'lamvox "
                      "repair' turns a shell that was meant to be solid");
    if (!self->any_filled && lam_header_is_whole(&voxels->header))
        lam_warn(err, "no voxel is filled: the part is thinner than the pitch, or off the grid");
    return 0;
}

static void free_workspace(void *scratch)
{
    workspace *work = scratch;
    for (size_t i = 0; i < LAM_COUNT(work->by_layer); i++)
        free(work->by_layer[i].at);
    lam_buffer_free(&work->triangles);
    lam_winder_free(&work->winder);
}

static void free_voxelizer(lam_voxels *voxels)
{
    lam_slab_index_free(((voxelizer *)voxels)->index);
}

/* The mean number of crossings in a layer, from the area that a sample of the triangles shows
 * along X. */
static double estimate_crossings(const lam_mesh *mesh, const lam_grid *grid)
{
    enum { SAMPLES = 1 << 12 };
    const size_t samples = LAM_MIN(mesh->count, SAMPLES);
    double area = 0;
    for (size_t i = 0; i < samples; i++) {
        const size_t first = i * mesh->count / samples, end = (i + 1) * mesh->count / samples;
        const lam_triangle triangle = lam_mesh_get(mesh, first + lam_hash(i, 0) % (end - first));
        area += fabs(lam_area_normal(&triangle).x) / 2 * (double)(end - first);
        lam_mesh_evict(mesh, first, end);
    }
    return area / (grid->pitch.y * grid->pitch.z) / grid->size[LAM_Z];
}

/* Takes the thickest slab that leaves memory for every thread. */
static void choose_slab(voxelizer *self)
{
    /* Bytes for a crossing of the mean layer: in each layer of a slab, and in the one in hand. */
    enum { IN_SLAB = 22, IN_HAND = 32 };
    const double crossings = estimate_crossings(self->mesh, &self->base.header.grid);
    for (self->slab_bits = MAX_SLAB_BITS;; self->slab_bits--) {
        const double memory = crossings * ((IN_SLAB << self->slab_bits) + IN_HAND);
        self->base.batch_memory = (size_t)fmin(memory, LAM_SCAN_MEMORY);
        if (self->slab_bits == MIN_SLAB_BITS || memory * lam_threads() <= LAM_SCAN_MEMORY)
            return;
    }
}

lam_voxels *lam_voxelize(const lam_mesh *mesh, lam_box box, const lam_grid *grid, lam_fill fill,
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
    self->mesh = mesh;
    self->fill = fill;
    lam_header *header = &self->base.header;
    header->grid = *grid;
    header->layers = (lam_span){0, grid->size[LAM_Z]};
    header->materials = mesh->materials;
    lam_materials_normalize(&header->materials, err);
    lam_printer_clear(&header->printer);

    lam_grid own = *grid; /* As the mesh's corners are measured. */
    own.origin = lam_sub(grid->origin, mesh->origin);
    if (lam_grid_coords_init(&self->coords, &own, box, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    choose_slab(self);
    lam_warn_if_tiny(box, mesh->has_unit, grid->pitch, "voxel", err);
    return &self->base;
}

bool lam_voxelize_met_inside_out(const lam_voxels *voxels)
{
    return ((const voxelizer *)voxels)->any_inside_out;
}
