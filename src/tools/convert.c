/* lamvox convert: write the same data in another format. */
#include "cli/io/fingerprint.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "cli/load/voxels.h"
#include "tools/tools.h"

static int convert_mesh(cli_run *run, const cli_input *input, lam_error *err)
{
    lam_mesh *mesh = cli_read_mesh(run, input, err);
    if (!mesh || cli_need_finite(input, mesh, err) < 0)
        return -1;
    return cli_write_mesh(run, mesh, err);
}

static int convert_slices(cli_run *run, const cli_input *input, lam_kind kind, lam_error *err)
{
    lam_slices *slices = cli_read_slices(run, input, err);
    return slices ? cli_write_slices(run, slices, kind, err) : -1;
}

static int convert(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    switch (run->format ? run->format->kind : input.format->kind) {
    case LAM_KIND_MESH:
        return convert_mesh(run, &input, err);
    case LAM_KIND_SLICES:
        return convert_slices(run, &input, LAM_KIND_SLICES, err);
    case LAM_KIND_PLAN:
    case LAM_KIND_PROGRAM:
        return convert_slices(run, &input, LAM_KIND_PLAN, err);
    case LAM_KIND_VOXELS:
        break;
    }
    lam_voxels *voxels = cli_read_voxels(run, &input, err);
    return voxels ? cli_write_unchanged(run, voxels, err) : -1;
}

const cli_tool tool_convert = {
    .name = "convert",
    .summary = "write a mesh, voxels or slices in another format",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox convert --units inch part.obj -o part.3mf",
    .shared = CLI_READS_VOXELS | CLI_WRITES_ANY,
    .run = convert,
};
