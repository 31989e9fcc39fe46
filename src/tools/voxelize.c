/* lamvox voxelize: a mesh to voxels. */
#include "cli/open.h"
#include "cli/save.h"
#include "tools/tools.h"

static int voxelize(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    lam_voxels *voxels = cli_open_voxels(run, err);
    return voxels ? cli_write_voxels(run, voxels, err) : -1;
}

const cli_tool tool_voxelize = {
    .name = "voxelize",
    .summary = "turn a mesh into voxels",
    .operands = "[FILE]",
    .most_operands = 1,
    .example = "lamvox voxelize --printer jet part.stl -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .run = voxelize,
};
