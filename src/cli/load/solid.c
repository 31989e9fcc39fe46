#include "cli/load/solid.h"

#include "cli/io/grid_options.h"
#include "mesh/measure.h"
#include "voxelize/mesh.h"

int cli_repair(const cli_input *input, lam_mesh *mesh, const lam_repair_options *options,
               lam_repairs *repairs, lam_error *err)
{
    const bool was_empty = mesh->count == 0;
    if (lam_mesh_repair(mesh, options, repairs, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(input->in));
    if (mesh->count == 0)
        return lam_input_fail(input->in, err, "the mesh %s",
                              was_empty ? "has no triangles" : "encloses no volume");
    lam_buffer done = {0};
    lam_repairs_describe(repairs, &done);
    if (done.size > 0)
        lam_warn(err, "%s: repaired the mesh: %s", lam_input_name(input->in),
                 lam_buffer_text(&done));
    lam_buffer_free(&done);
    return 0;
}

/* Under the rule of 3MF, a body that is wholly inside out would print as nothing. */
static void fill_inside_out_bodies(const cli_solid *solid, const lam_error *err)
{
    size_t count = 0;
    for (size_t i = 0; i < solid->mesh->bodies.count; i++) {
        lam_body *body = &solid->mesh->bodies.at[i];
        if (body->outward_only && lam_body_volume(solid->mesh, body) < 0) {
            body->outward_only = false;
            count++;
        }
    }
    if (count > 0)
        lam_warn(err, "%s: filled %zu %s inside out", solid->name, count,
                 count == 1 ? "body that is" : "bodies that are");
}

int cli_read_solid(cli_run *run, const cli_input *input, cli_solid *solid, lam_error *err)
{
    static const lam_repair_options gently = {
        .weld = LAM_UNSET, .max_hole = LAM_UNSET, .only_broken = true};
    solid->name = lam_input_name(input->in);
    solid->mesh = cli_read_mesh(run, input, err);
    if (!solid->mesh || lam_mesh_stats_compute(solid->mesh, &solid->stats, err) < 0)
        return -1;
    if (!solid->stats.finite)
        return cli_need_finite(input, solid->mesh, err);
    if (!solid->stats.watertight || solid->stats.may_be_two_sided) {
        lam_repairs repairs;
        if (cli_repair(input, solid->mesh, &gently, &repairs, err) < 0)
            return -1;
        if (lam_mesh_stats_compute(solid->mesh, &solid->stats, err) < 0)
            return -1;
    }
    if (lam_box_is_empty(solid->stats.box))
        return lam_input_fail(input->in, err, "the mesh has no triangles");
    fill_inside_out_bodies(solid, err);
    return 0;
}

int cli_open_solid(cli_run *run, cli_input *input, cli_solid *solid, lam_error *err)
{
    return cli_open(run, 0, input, err) < 0 ? -1 : cli_read_solid(run, input, solid, err);
}

lam_voxels *cli_voxelize(cli_run *run, const cli_solid *solid, lam_error *err)
{
    lam_grid grid;
    lam_voxels *voxels = NULL;
    if (cli_choose_grid(run, cli_solid_box(solid), &grid, err) == 0)
        voxels = lam_voxelize(solid->mesh, solid->stats.reach, &grid, run->shared.fill, err);
    if (voxels)
        voxels->header.printer = run->printer;
    else
        lam_error_prefix(err, "%s", solid->name);
    return cli_own_voxels(run, voxels, err);
}
