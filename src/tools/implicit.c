/* lamvox implicit: the solid where an expression is at most 0. */
#include "voxelize/implicit.h"
#include "cli/io/grid_options.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "tools/tools.h"

static int implicit(cli_run *run, const void *args, lam_error *err)
{
    (void)args;
    if (run->operands.count == 0)
        return lam_fail(err, LAM_EUSAGE, "give an expression, as in 'sqrt(x^2+y^2+z^2)-10'");
    if (!run->shared.bounds.count)
        return lam_fail(err, LAM_EUSAGE,
                        "give the box to work in, as in --bounds -10,-10,-10,10,10,10");
    lam_grid grid;
    if (cli_choose_grid(run, (lam_box){0}, &grid, err) < 0)
        return -1;
    lam_voxels *voxels = cli_own_voxels(run, lam_implicit(run->operands.at[0], &grid, err), err);
    if (!voxels)
        return -1;
    voxels->header.printer = run->printer;
    return cli_write_voxels(run, voxels, err);
}

const cli_tool tool_implicit = {
    .name = "implicit",
    .summary = "make the solid where an expression in x, y and z is at most 0",
    .operands = "EXPR",
    .max_operands = 1,
    .operand_is_formula = true,
    .example = "lamvox implicit 'x^2+y^2+z^2-64' --voxel 0.2 --bounds -9,-9,-9,9,9,9 -o ball.lvox",
    .shared = CLI_PRINTER | CLI_GRID | CLI_WRITES_VOXELS,
    .run = implicit,
};
