#include "cli/scope.h"

#include "cli/own.h"

static void release_scope(void *scope)
{
    lam_scope_free(scope);
    free(scope);
}

lam_scope *cli_new_scope(cli_run *run, lam_error *err)
{
    lam_scope *scope = cli_own(run, lam_alloc(1, sizeof *scope, err), release_scope, err);
    if (scope)
        scope->err = err;
    return scope;
}

lam_voxels *cli_stored(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    if (!voxels)
        return NULL;
    lam_scope *scope = cli_new_scope(run, err);
    const lam_volume *volume = scope ? lam_volume_load(scope, voxels) : NULL;
    if (!volume)
        return NULL;
    return cli_own_voxels(run, lam_volume_stream(volume, &voxels->header, err), err);
}
