#include "cli/own.h"

static void release_mesh(void *mesh)
{
    lam_mesh_free(mesh);
    free(mesh);
}

lam_mesh *cli_new_mesh(cli_run *run, lam_error *err)
{
    return cli_own(run, lam_alloc(1, sizeof(lam_mesh), err), release_mesh, err);
}

static void release_voxels(void *voxels)
{
    lam_voxels_free(voxels);
}

lam_voxels *cli_own_voxels(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    return cli_own(run, voxels, release_voxels, err);
}

static void release_slices(void *slices)
{
    lam_slices_free(slices);
}

lam_slices *cli_own_slices(cli_run *run, lam_slices *slices, lam_error *err)
{
    return cli_own(run, slices, release_slices, err);
}

static void release_plan(void *plan)
{
    lam_plan_free(plan);
    free(plan);
}

lam_plan *cli_new_plan(cli_run *run, lam_error *err)
{
    return cli_own(run, lam_alloc(1, sizeof(lam_plan), err), release_plan, err);
}
