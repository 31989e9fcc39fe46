/* lamvox voxelize: meshes, slices and plans to voxels on one grid. */
#include "cli/parts.h"
#include "cli/save.h"
#include "tools/tools.h"

static const cli_option options[] = {
    {"material", "NAME[=#RRGGBB]", cli_material, 0,
     .help = "name and colour the next material; once for each"},
    {0},
};

static int voxelize(cli_run *run, const void *args, lam_error *err)
{
    const lam_materials *names = args;
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    const size_t count = LAM_MAX(run->operands.count, 1);
    lam_voxels *voxels = count == 1 && names->count == 0
                             ? cli_read_voxels(run, &input, err)
                             : cli_voxelize_parts(run, &input, count, names, err);
    return voxels ? cli_write_voxels(run, voxels, err) : -1;
}

const cli_tool tool_voxelize = {
    .name = "voxelize",
    .summary = "turn meshes or slices into voxels, a material for each file or body",
    .operands = "[FILE]...",
    .most_operands = SIZE_MAX,
    .example = "lamvox voxelize --printer jet part.stl -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(lam_materials),
    .run = voxelize,
};
