/* lamvox segment: choose a solid among grey values, and clean its shape. */
#include "segment/segment.h"

#include "cli/io/fingerprint.h"
#include "cli/io/marks.h"
#include "cli/io/open.h"
#include "cli/load/voxels.h"
#include "cli/scope.h"
#include "tools/tools.h"

/* An option has the name of its operation. */
static int add_step(const cli_option *option, const char *text, void *field, lam_error *err)
{
    lam_shape_steps *steps = field;
    lam_shape_step step = {
        .operation = (lam_shape_operation)lam_choice_find(LAM_SHAPE_OPERATIONS, option->name)};
    if (text && cli_number(option, text, &step.radius, err) < 0)
        return -1;
    if (steps->count == LAM_MAX_SHAPE_STEPS)
        return lam_fail(err, LAM_EUSAGE, "one run takes at most %d operations on the shape",
                        LAM_MAX_SHAPE_STEPS);
    steps->at[steps->count++] = step;
    return 0;
}

#define AT(member) offsetof(lam_segmentation_request, member)

static const cli_option options[] = {
    {.name = "above",
     .value = "V",
     .parse = cli_number,
     .offset = AT(band.low),
     .help = "solid is V or more [the input's level]"},
    {.name = "below",
     .value = "V",
     .parse = cli_number,
     .offset = AT(band.high),
     .help = "solid is V or less"},
    {.name = "otsu",
     .parse = cli_flag,
     .offset = AT(otsu),
     .help = "find the threshold from the histogram"},
    {.name = "median",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(median),
     .help = "first take the median within this radius",
     .max = HUGE_VAL},
    {.name = "smooth",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(smooth),
     .help = "first blur, by this standard deviation",
     .max = HUGE_VAL},
    {.name = "open",
     .value = "MM",
     .parse = add_step,
     .offset = AT(steps),
     .help = "remove what a ball of this radius cannot fill",
     .max = HUGE_VAL},
    {.name = "close",
     .value = "MM",
     .parse = add_step,
     .offset = AT(steps),
     .help = "fill what a ball of this radius cannot enter",
     .max = HUGE_VAL},
    {.name = "dilate",
     .value = "MM",
     .parse = add_step,
     .offset = AT(steps),
     .help = "grow the solid by this much",
     .max = HUGE_VAL},
    {.name = "erode",
     .value = "MM",
     .parse = add_step,
     .offset = AT(steps),
     .help = "shrink the solid by this much",
     .max = HUGE_VAL},
    {.name = "largest",
     .parse = add_step,
     .offset = AT(steps),
     .help = "keep only the largest connected component"},
    {.name = "fill-voids",
     .parse = add_step,
     .offset = AT(steps),
     .help = "fill empty space that has no way out"},
    {.name = "keep-grey",
     .parse = cli_flag,
     .offset = AT(keep_grey),
     .help = "keep the solid's grey values, for mix"},
    {0},
};

static void report(lam_json *json, const lam_segmentation *work, const lam_grid *grid)
{
    lam_json_number(json, "threshold", lam_default(work->band.low, work->band.high));
    lam_json_number(json, "above", work->band.low);
    lam_json_number(json, "below", work->band.high);
    lam_json_count(json, "voxels", work->voxels);
    lam_json_number(json, "volume", (double)work->voxels * lam_voxel_volume(grid));
    lam_json_count(json, "pieces", work->pieces);
}

static int segment(cli_run *run, const void *args, lam_error *err)
{
    lam_segmentation_request request = *(const lam_segmentation_request *)args;
    if (request.band.low > request.band.high)
        return lam_fail(err, LAM_EUSAGE, "no value is both --above %g and --below %g; swap them",
                        request.band.low, request.band.high);
    request.fixed_grid = run->shared.bounds.count > 0;
    request.counts_pieces = run->shared.report != NULL;
    lam_scope *scope = cli_new_scope(run, err);
    lam_segmentation *work = cli_own(run, lam_alloc(1, sizeof *work, err), free, err);
    if (!scope || !work)
        return -1;
    lam_voxels *source = cli_open_voxels(run, err);
    source = cli_unmarked(run, cli_fingerprinted(run, source, err), err);
    lam_voxels *result =
        source ? cli_own_voxels(run, lam_segmentation_start(scope, source, &request, work), err)
               : NULL;
    if (!result || cli_write_filtered(run, source, result, err) < 0)
        return -1;
    lam_segmentation_finish(work, err);
    report(&run->report, work, &result->header.grid);
    return CLI_OK;
}

const cli_tool tool_segment = {
    .name = "segment",
    .summary = "choose a solid among grey values, and clean its shape",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox segment --above 300 --largest scan.nrrd -o bone.lvox",
    .shared = CLI_READS_VOXELS | CLI_WRITES_VOXELS | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_segmentation_request),
    .defaults = &(const lam_segmentation_request){.band = {.low = LAM_UNSET, .high = LAM_UNSET}},
    .run = segment,
};
