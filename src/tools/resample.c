/* lamvox resample: put voxels on another grid. */
#include "voxel/resample.h"

#include "cli/io/grid_options.h"
#include "cli/io/open.h"
#include "cli/io/save.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "tools/tools.h"
#include "voxel/recode.h"

typedef struct {
    cli_list rotate;
    lam_interpolation interpolation;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "rotate",
     .value = "RX,RY,RZ",
     .parse = cli_numbers,
     .offset = AT(rotate),
     .help = "turn about the fixed axes, X first, in degrees",
     .counts = CLI_COUNT(3)},
    {.name = "interpolate",
     .value = LAM_INTERPOLATIONS,
     .parse = cli_choice,
     .offset = AT(interpolation),
     .help = "between grey values [linear]",
     .first = LAM_NEAREST},
    {0},
};

static lam_box rotated_box(lam_box box, const lam_affine *turn)
{
    lam_box around = lam_box_empty();
    for (int corner = 0; corner < 8; corner++)
        around = lam_box_with(around,
                              lam_affine_point(turn, lam_xyz(corner & 1 ? box.max.x : box.min.x,
                                                             corner & 2 ? box.max.y : box.min.y,
                                                             corner & 4 ? box.max.z : box.min.z)));
    return around;
}

static int resample(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    lam_scope *scope = cli_new_scope(run, err);
    cli_input input;
    if (!scope || cli_open(run, 0, &input, err) < 0)
        return -1;
    if (input.format->kind != LAM_KIND_VOXELS)
        return lam_input_fail(input.in, err,
                              "these are not voxels; 'lamvox voxelize' makes them on any grid");
    lam_voxels *old = cli_read_any_grid(run, &input, err);
    if (!old || lam_header_need_whole(&old->header, "resample", err) < 0)
        return -1;
    lam_header *header = &old->header;
    const bool grey = header->type == LAM_VOXEL_GREY;
    if (!grey && args->interpolation > LAM_NEAREST)
        return lam_input_fail(
            input.in, err,
            "nothing lies between two materials, so they take only --interpolate nearest");
    const double *degrees = args->rotate.at;
    const lam_interpolation fallback = grey ? LAM_LINEAR : LAM_NEAREST;
    lam_resampling how = {.from = header->grid,
                          .turn = lam_affine_rotation(lam_xyz(degrees[0], degrees[1], degrees[2])),
                          .interpolation = args->interpolation ? args->interpolation : fallback};
    if (cli_choose_grid_or(run, rotated_box(lam_grid_box(&how.from), &how.turn), how.from.pitch,
                           &how.to, err) < 0)
        return -1;
    if (lam_resampling_pads(&how) && !lam_header_can_be_empty(header)) {
        old = cli_own_voxels(run, lam_voxels_extend_scale(old, err), err);
        if (!old)
            return -1;
        header = &old->header;
    }
    how.outside = lam_header_empty_value(header);
    const lam_volume *volume = lam_volume_resample(scope, lam_volume_load(scope, old), &how);
    header->grid = how.to;
    header->layers.end = how.to.size[LAM_Z];
    lam_voxels *result =
        volume ? cli_own_voxels(run, lam_volume_stream(volume, header, err), err) : NULL;
    return result ? cli_write_voxels(run, result, err) : -1;
}

const cli_tool tool_resample = {
    .name = "resample",
    .summary = "put voxels on another grid, or turn them",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox resample --printer jet scan.nrrd -o scan.lvox",
    .shared = CLI_UNITS | CLI_SERIES | CLI_PRINTER | CLI_GRID | CLI_WRITES_VOXELS,
    .options = options,
    .args_size = sizeof(arguments),
    .run = resample,
};
