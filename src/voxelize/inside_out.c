/* Only a body with an inward shell is looked into. A small one is sliced under both rules, at a
 * cost that follows its triangles. A large one is voxelized once, which costs far less for a
 * triangle and finds any such space that is a thousandth of the body's size each way. */
#include "voxelize/inside_out.h"

#include "mesh/shells.h"
#include "model/mesh_stats.h"
#include "slice/solid_volume.h"
#include "voxelize/mesh.h"

enum { LARGE_BODY = 1 << 16, GRID_SIZE = 1000 };

static int by_voxels(const lam_mesh *alone, lam_box box, lam_error *err)
{
    const lam_grid grid = {.size = {GRID_SIZE, GRID_SIZE, GRID_SIZE},
                           .pitch = lam_scale(lam_box_size(box), 1.0 / GRID_SIZE),
                           .origin = lam_mesh_place(alone, box.min)};
    if (!(grid.pitch.x > 0 && grid.pitch.y > 0 && grid.pitch.z > 0))
        return 0;
    lam_error quiet = {0};
    lam_voxels *voxels = lam_voxelize(alone, box, &grid, LAM_FILL_NONZERO, &quiet);
    uint64_t *counts = voxels ? lam_voxels_tally(voxels, &quiet) : NULL;
    const int result = counts ? lam_voxelize_met_inside_out(voxels) : -1;
    free(counts);
    lam_voxels_free(voxels);
    if (result < 0) {
        quiet.listener = err->listener;
        *err = quiet;
    }
    return result;
}

static int by_sections(lam_mesh *alone, lam_error *err)
{
    double nonzero, positive;
    if (lam_solid_volume_roughly(alone, &positive, err) < 0)
        return -1;
    alone->bodies.at[0].outward_only = false;
    if (lam_solid_volume_roughly(alone, &nonzero, err) < 0)
        return -1;
    return nonzero - positive > 1e-6 * nonzero;
}

int lam_body_winds_inside_out(const lam_mesh *mesh, const lam_body *body, lam_error *err)
{
    const int inward = lam_body_has_inward_shell(mesh, body, err);
    if (inward <= 0)
        return inward;
    lam_body own = {
        .end = body->end - body->first, .material = body->material, .outward_only = true};
    lam_mesh alone = *mesh; /* It shares the triangles. */
    alone.triangles += body->first * mesh->stride;
    alone.count = own.end;
    alone.mapping = (lam_mapping){0};
    alone.bodies.at = &own;
    alone.bodies.count = 1;

    lam_mesh_stats stats;
    if (lam_mesh_stats_compute(&alone, &stats, err) < 0)
        return -1;
    if (!stats.finite || !stats.watertight)
        return 0;
    return alone.count > LARGE_BODY ? by_voxels(&alone, stats.box, err) : by_sections(&alone, err);
}
