#include "cli/io/grey.h"

#include "cli/own.h"
#include "voxel/recode.h"

lam_voxels *cli_solid_of_grey(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    if (!voxels || !lam_header_has_level(&voxels->header))
        return voxels;
    return cli_own_voxels(run, lam_voxels_solid(voxels, err), err);
}
