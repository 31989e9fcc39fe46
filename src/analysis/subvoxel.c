/* Finds the walls and gaps that voxelizing has lost: surface of the mesh with no solid voxel
 * near it, or no empty one. It costs a rasterization of the surface and two dilations, and three
 * more voxelizations if a gap has to be confirmed. */
#include "analysis/subvoxel.h"

#include "model/mesh_stats.h"
#include "model/origin.h"
#include "voxel/masks.h"
#include "voxel/morph/dilate.h"
#include "voxel/regrid.h"
#include "voxelize/mesh.h"
#include "voxelize/surface_mask.h"

/* Every sharp tip loses its last few voxels, and that is no finding. */
enum { CELL = 2, NEAR_CELLS = 2 };
enum { FINER = 32 };

/* The mesh, with `axis` brought to X as lam_volume_axis_to_x() does. */
static lam_voxels *voxelize_along(lam_mesh *copy, const lam_mesh *mesh, lam_fill fill,
                                  lam_grid grid, lam_axis axis, uint32_t finer, lam_error *err)
{
    const lam_grid original = grid;
    lam_affine turn = {0};
    for (int to = 0; to < 3; to++) {
        const int from = to == 0 ? (int)axis : to - (to <= (int)axis);
        turn.row[to].at[from] = 1;
        grid.size[to] = original.size[from] * (to ? 1 : finer);
        grid.pitch.at[to] = original.pitch.at[from] / (to ? 1 : finer);
        grid.origin.at[to] = original.origin.at[from];
    }
    lam_mesh_stats stats;
    if (lam_mesh_append(copy, mesh, "", err) < 0)
        return NULL;
    lam_mesh_map(copy, &turn);
    if (lam_mesh_stats_compute(copy, &stats, err) < 0)
        return NULL;
    return lam_voxelize(copy, stats.reach, &grid, fill, err);
}

/* The voxels that are empty anywhere along one axis through their centre. Rows cost the same at
 * any pitch along them, so that pitch is made much finer. */
static const lam_volume *partly_empty(lam_scope *scope, const lam_mesh *mesh, lam_fill fill,
                                      const lam_grid *grid, lam_axis axis)
{
    const lam_listener *listener = scope->err->listener;
    scope->err->listener = NULL; /* The mesh has had its warnings. */
    const uint32_t finer = LAM_MIN(FINER, LAM_MAX_AXIS / grid->size[axis]);
    lam_mesh copy = {0};
    lam_voxels *voxels = voxelize_along(&copy, mesh, fill, *grid, axis, finer, scope->err);
    const lam_volume *empty = lam_mask_not(scope, lam_volume_load(scope, voxels));
    lam_voxels_free(voxels);
    lam_mesh_free(&copy);
    scope->err->listener = listener;
    empty = lam_mask_coarsen(scope, empty, &(lam_regridding){.factor = {finer, 1, 1}});
    return lam_volume_x_to_axis(scope, empty, axis);
}

/* The surface that is not near anything of a mask. */
static const lam_volume *far_from(lam_scope *scope, const lam_volume *surface,
                                  const lam_volume *mask, bool set_outside)
{
    const size_t mark = scope->volumes.count;
    const lam_regridding edged = {
        .factor = {CELL, CELL, CELL}, .border = {1, 1, 1}, .border_set = set_outside};
    const lam_volume *near = lam_mask_dilate(scope, lam_mask_coarsen(scope, mask, &edged),
                                             lam_xyz(NEAR_CELLS, NEAR_CELLS, NEAR_CELLS));
    near = lam_volume_refine(scope, near, &edged, mask);
    return lam_scope_keep(scope, mark, lam_mask_minus(scope, surface, near));
}

/* Buried surface is mostly where solids overlap, so rays must confirm a gap. */
static const lam_volume *confirm_gaps(lam_scope *scope, const lam_mesh *mesh, lam_fill fill,
                                      const lam_grid *grid, const lam_volume *buried)
{
    if (!buried || buried->filled == 0)
        return buried;
    const size_t mark = scope->volumes.count;
    const lam_volume *empty = partly_empty(scope, mesh, fill, grid, LAM_X);
    for (lam_axis axis = LAM_Y; axis <= LAM_Z && empty; axis++)
        empty = lam_scope_keep(
            scope, mark, lam_mask_or(scope, empty, partly_empty(scope, mesh, fill, grid, axis)));
    return lam_scope_keep(scope, mark, lam_mask_and(scope, buried, empty));
}

int lam_subvoxel_find(lam_scope *scope, const lam_mesh *mesh, lam_fill fill, const lam_grid *grid,
                      const lam_volume *solid, lam_subvoxel_features *lost)
{
    const lam_volume *surface = lam_mask_of_surface(scope, mesh, grid);
    /* Where a negative body has cut the part away, its surface stands in the open. */
    lost->walls = lam_mesh_has_negative_body(mesh) ? lam_mask_minus(scope, surface, surface)
                                                   : far_from(scope, surface, solid, false);
    lost->gaps = confirm_gaps(scope, mesh, fill, grid,
                              far_from(scope, surface, lam_mask_not(scope, solid), true));
    return lost->walls && lost->gaps ? 0 : -1;
}
