/* Scanline voxelization of a mesh, a slab of 16 layers at a time. Triangles are bucketed by
 * slab; those of a slab are read once, and leave their crossings in a list for each layer, which
 * winding numbers turn into runs. Time follows the triangles and the crossings, not the voxels. */
#include "voxelize/mesh.h"

#include <assert.h>
#include <stdatomic.h>

#include "mesh/z_buckets.h"
#include "model/build_volume.h"

enum { SLAB = 16 };

typedef struct {
    lam_voxels base;
    const lam_mesh *mesh;
    lam_fill fill;
    lam_grid_coords coords;
    lam_z_buckets buckets;
    atomic_bool any_filled, any_inside_out;
} voxelizer;

typedef struct {
    lam_span batch;
    lam_row_crossings by_layer[SLAB + LAM_CROSSING_LANES];
    lam_winder winder;
} workspace;

static void find_slabs(const void *context, size_t first, size_t end, lam_slab_range *reach)
{
    const voxelizer *self = context;
    const lam_grid_coords coords = self->coords;
    for (size_t i = first; i < end; i++) {
        const lam_triangle triangle = lam_mesh_get(self->mesh, i);
        const float a = triangle.corner[0][LAM_Z], b = triangle.corner[1][LAM_Z],
                    c = triangle.corner[2][LAM_Z];
        const float low = LAM_MIN(a, b), high = LAM_MAX(a, b);
        const double bottom = LAM_GRID_COORD(&coords, LAM_Z, (double)LAM_MIN(low, c));
        const double top = LAM_GRID_COORD(&coords, LAM_Z, (double)LAM_MAX(high, c));
        const uint32_t from =
            (uint32_t)lam_grid_coords_layer(&coords, bottom, 0, coords.size[LAM_Z]);
        const uint32_t to = (uint32_t)lam_grid_coords_layer(&coords, top, 0, coords.size[LAM_Z]);
        *reach++ =
            from < to ? (lam_slab_range){from / SLAB, (to - 1) / SLAB} : (lam_slab_range){1, 0};
    }
}

static int claim_slab(lam_voxels *voxels, void *scratch, lam_span *batch, lam_error *err)
{
    (void)voxels;
    (void)err;
    batch->end = LAM_MIN(batch->end, (batch->first / SLAB + 1) * SLAB);
    ((workspace *)scratch)->batch = *batch;
    return 0;
}

static int cross_slab(const voxelizer *self, workspace *work, lam_error *err)
{
    for (size_t i = 0; i < SLAB; i++)
        work->by_layer[i].count = 0;
    for (unsigned level = 0; level < self->buckets.levels; level++) {
        const lam_z_bucket bucket =
            lam_z_buckets_get(&self->buckets, work->batch.first / SLAB, level);
        if (lam_cross_triangles(&self->coords, self->mesh, bucket.begin,
                                (size_t)(bucket.end - bucket.begin), work->batch, work->by_layer,
                                err) < 0)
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
    lam_winder_free(&work->winder);
}

static void free_voxelizer(lam_voxels *voxels)
{
    lam_z_buckets_free(&((voxelizer *)voxels)->buckets);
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
    const uint32_t slabs = (grid->size[LAM_Z] + SLAB - 1) / SLAB;
    if (lam_grid_coords_init(&self->coords, &own, box, err) < 0 ||
        lam_z_buckets_build(&self->buckets, mesh->count, slabs, find_slabs, self, err) < 0) {
        lam_voxels_free(&self->base);
        return NULL;
    }
    lam_warn_if_tiny(box, mesh->has_unit, grid->pitch, "voxel", err);
    return &self->base;
}
