/* lamvox combine: unite, subtract or intersect two sets of voxels. */
#include "voxel/combine.h"

#include "cli/io/grey.h"
#include "cli/io/grid_options.h"
#include "cli/io/marks.h"
#include "cli/io/save.h"
#include "cli/load/solid.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "tools/tools.h"
#include "voxel/recode.h"

static const cli_option options[] = {
    {.name = "op",
     .value = LAM_BOOLEANS,
     .parse = cli_choice,
     .help = "A with B, A less B, or A within B [union]"},
    {0},
};

/* A mesh is voxelized on a grid aligned with the other operand. */
static lam_voxels *read_beside(cli_run *run, const cli_input *input, const lam_grid *other,
                               lam_error *err)
{
    if (input->format->kind != LAM_KIND_MESH)
        return cli_unmarked(run, cli_read_voxels(run, input, err), err);
    cli_solid solid;
    if (cli_read_solid(run, input, &solid, err) < 0)
        return NULL;
    const cli_shared given = run->shared;
    cli_request_aligned_grid(&run->shared, other, solid.stats.box);
    lam_voxels *voxels = cli_voxelize(run, &solid, err);
    run->shared = given;
    return voxels;
}

/* In a union, grey voxels count as their solid unless their values go with the other operand's. */
static int reconcile(cli_run *run, lam_voxels *operands[2], lam_error *err)
{
    const lam_header *a = &operands[0]->header, *b = &operands[1]->header;
    if (a->type != b->type) {
        for (int i = 0; i < 2; i++)
            if (!(operands[i] = cli_solid_of_grey(run, operands[i], err)))
                return -1;
    } else if (a->type == LAM_VOXEL_GREY && !lam_levels_agree(&a->grey, &b->grey)) {
        lam_warn(err,
                 "the solids begin at different grey levels, %g and %g, so their union has "
                 "no grey values",
                 lam_default(a->grey.level, 0), lam_default(b->grey.level, 0));
        for (int i = 0; i < 2; i++)
            if (!(operands[i] = cli_own_voxels(run, lam_voxels_solid(operands[i], err), err)))
                return -1;
    }
    return 0;
}

static int combine(cli_run *run, const void *args, lam_error *err)
{
    if (cli_need_two_inputs(run, err) < 0)
        return -1;
    lam_scope *scope = cli_new_scope(run, err);
    cli_input inputs[2];
    if (!scope)
        return -1;
    if (cli_open(run, 0, &inputs[0], err) < 0)
        return -1;
    if (cli_open(run, 1, &inputs[1], err) < 0)
        return -1;
    /* The operand that is read first gives the grid: voxels rather than a mesh. */
    const bool lead =
        inputs[0].format->kind == LAM_KIND_MESH && inputs[1].format->kind != LAM_KIND_MESH;
    lam_voxels *operands[2];
    operands[lead] = cli_unmarked(run, cli_read_voxels(run, &inputs[lead], err), err);
    if (!operands[lead])
        return -1;
    operands[!lead] = read_beside(run, &inputs[!lead], &operands[lead]->header.grid, err);
    const lam_boolean how = *(const lam_boolean *)args;
    if (!operands[!lead])
        return -1;
    if (how == LAM_UNION && reconcile(run, operands, err) < 0)
        return -1;
    lam_voxels *result =
        cli_own_voxels(run, lam_voxels_combine(scope, operands[0], operands[1], how), err);
    return result ? cli_write_voxels(run, result, err) : -1;
}

const cli_tool tool_combine = {
    .name = "combine",
    .summary = "unite, subtract or intersect two sets of voxels",
    .operands = "A B",
    .max_operands = 2,
    .example = "lamvox combine --op subtract part.lvox channels.stl -o drilled.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(lam_boolean),
    .run = combine,
};
