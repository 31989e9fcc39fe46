#include "cli/io/marks.h"

#include "analysis/marks.h"
#include "cli/own.h"

static lam_voxels *without(cli_run *run, lam_voxels *voxels, lam_mark_choice which, lam_error *err)
{
    if (!voxels || !lam_materials_find_role(&voxels->header.materials, LAM_ROLE_MARK))
        return voxels;
    return cli_own_voxels(run, lam_voxels_unmarked(voxels, which, err), err);
}

lam_voxels *cli_unmarked(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    return without(run, voxels, LAM_ALL_MARKS, err);
}

lam_voxels *cli_uncovered(cli_run *run, lam_voxels *voxels, lam_error *err)
{
    return without(run, voxels, LAM_MARKS_ON_MATERIAL, err);
}
