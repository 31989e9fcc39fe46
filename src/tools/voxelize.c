/* lamvox voxelize: meshes, slices and plans to voxels on one grid. */
#include "cli/io/fingerprint.h"
#include "cli/load/parts.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "cli/shard_options.h"
#include "format/stack/stack.h"
#include "tools/tools.h"

typedef struct {
    lam_materials names;
    lam_shard shard;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "material",
     .value = "NAME[=#RRGGBB]",
     .parse = cli_material,
     .offset = AT(names),
     .help = "name and colour the next material; once for each"},
    {.name = "layers",
     .value = "A:B",
     .parse = cli_layers,
     .offset = AT(shard),
     .help = "make only layers A to B - 1, counted from 0"},
    {.name = "shard",
     .value = "I/N",
     .parse = cli_shard,
     .offset = AT(shard),
     .help = "make only the Ith of N equal shards"},
    {0},
};

/* Voxels that must all be read are kept first. */
static lam_voxels *take_shard(cli_run *run, lam_voxels *voxels, const lam_shard *shard,
                              lam_error *err)
{
    lam_span span = voxels->header.layers;
    if (lam_header_need_whole(&voxels->header, "a shard", err) < 0 ||
        lam_shard_choose(shard, &span, err) < 0)
        return NULL;
    voxels = cli_fingerprinted(run, voxels, err);
    if (voxels && !voxels->methods->starts_anywhere)
        voxels = cli_stored(run, voxels, err);
    if (voxels)
        lam_voxels_narrow(voxels, span);
    return voxels;
}

static int voxelize(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    const size_t count = LAM_MAX(run->operands.count, 1);
    lam_voxels *voxels = count == 1 && args->names.count == 0
                             ? cli_read_voxels(run, &input, err)
                             : cli_voxelize_parts(run, &input, count, &args->names, err);
    if (voxels && lam_shard_is_set(&args->shard))
        voxels = take_shard(run, voxels, &args->shard, err);
    else if (voxels && lam_stack_of(voxels)) /* It gets the fingerprint of its shards. */
        voxels = cli_fingerprinted(run, voxels, err);
    return voxels ? cli_write_unchanged(run, voxels, err) : -1;
}

const cli_tool tool_voxelize = {
    .name = "voxelize",
    .summary = "turn meshes or slices into voxels, a material for each file or body",
    .operands = "[FILE]...",
    .max_operands = SIZE_MAX,
    .example = "lamvox voxelize --printer jet part.stl -o part.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(arguments),
    .run = voxelize,
};
