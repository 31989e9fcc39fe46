/* lamvox convert: write the same data in another format. */
#include "cli/open.h"
#include "cli/save.h"
#include "cli/slice_io.h"
#include "tools/tools.h"

static int convert(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    const lam_kind kind = run->format ? run->format->kind : input.format->kind;
    if (kind == LAM_KIND_MESH) {
        lam_mesh *mesh = cli_read_mesh(run, &input, err);
        return mesh && cli_need_finite(&input, mesh, err) == 0 ? cli_write_mesh(run, mesh, err)
                                                               : -1;
    }
    if (kind != LAM_KIND_VOXELS) {
        const lam_format *usual = kind == LAM_KIND_SLICES ? &lam_format_slc : &lam_format_plan;
        lam_slices *slices = cli_read_slices(run, &input, err);
        return slices ? cli_write_slices(run, slices, usual, err) : -1;
    }
    lam_voxels *voxels = cli_read_voxels(run, &input, err);
    return voxels ? cli_write_voxels(run, voxels, err) : -1;
}

const cli_tool tool_convert = {
    .name = "convert",
    .summary = "write a mesh, voxels or slices in another format",
    .operands = "[FILE]",
    .most_operands = 1,
    .example = "lamvox convert --units inch part.obj -o part.3mf",
    .shared = CLI_READS_VOXELS | CLI_WRITES_ANY,
    .run = convert,
};
