/* lamvox voxelize: meshes to voxels on one grid. */
#include "cli/save.h"
#include "cli/solid.h"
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
    lam_voxels *voxels;
    if (input.format->kind == LAM_KIND_VOXELS && run->operands.count <= 1 && names->count == 0) {
        voxels = cli_read_voxels(run, &input, err);
    } else {
        cli_solid solid;
        if (cli_read_solids(run, &input, &solid, err) < 0 ||
            (names->count > 0 && lam_mesh_rename_materials(solid.mesh, names, err) < 0))
            return -1;
        voxels = cli_voxelize(run, &solid, err);
    }
    return voxels ? cli_write_voxels(run, voxels, err) : -1;
}

const cli_tool tool_voxelize = {
    .name = "voxelize",
    .summary = "turn meshes into voxels, with a material for each file or body",
    .operands = "[FILE]...",
    .most_operands = SIZE_MAX,
    .example = "lamvox voxelize --printer jet part.stl -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(lam_materials),
    .run = voxelize,
};
