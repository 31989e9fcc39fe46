#include "cli/marks.h"

#include "analysis/marks.h"
#include "cli/open.h"

lam_voxels *cli_unmarked(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    if (!voxels || !lam_materials_find_role(&voxels->header.materials, LAM_ROLE_MARK))
        return voxels;
    return cli_own_voxels(run, lam_voxels_unmarked(voxels, err), err);
}
