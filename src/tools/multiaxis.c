/* lamvox multiaxis: a mesh to a plan that needs no support. */
#include "multiaxis/multiaxis.h"

#include <stdio.h>

#include "cli/console.h"
#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "cli/load/solid.h"
#include "cli/report/findings.h"
#include "mesh/measure.h"
#include "model/build_volume.h"
#include "tools/tools.h"

#define AT(member) offsetof(lam_build_rule, member)

static const cli_option options[] = {
    {.name = "min-layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(limits.min_layer),
     .help = "minimum thickness, anywhere in a layer [0.1]",
     .min = 1e-3,
     .max = 1000},
    {.name = "max-layer",
     .value = "H",
     .parse = cli_number,
     .offset = AT(limits.max_layer),
     .help = "maximum thickness [1]",
     .min = 1e-3,
     .max = 1000},
    {.name = "alpha",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(limits.alpha),
     .help = "steepest overhang that holds [45]",
     .max = 89},
    {.name = "beta",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(beta),
     .help = "past this, split instead of turning [75]",
     .max = 90},
    {.name = "nozzle-angle",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(limits.nozzle_angle),
     .help = "half angle of the nozzle's cone [15]",
     .max = 89},
    {.name = "nozzle-length",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(limits.nozzle_length),
     .help = "length of the cone [50]",
     .min = 1e-3,
     .max = 1e6},
    {.name = "max-lean",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(limits.max_lean),
     .help = "of the tool from a layer's normal [30]",
     .max = 89},
    {.name = "max-tilt",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(limits.max_tilt),
     .help = "of the tool from vertical [110]",
     .max = 180},
    {.name = "trim",
     .value = "MM",
     .parse = cli_number,
     .offset = AT(trim),
     .help = "leave out overhangs up to this deep [3/4 of the maximum thickness]",
     .max = 1e6},
    {0},
};

/* Each comes from its option, or the printer, or else is the default. */
static int resolve_rule(lam_build_rule *rule, const lam_printer *printer, lam_error *err)
{
    lam_plan_limits *limits = &rule->limits;
    const double thinnest = lam_default(printer->multiaxis.min_layer, 0.1),
                 thickest = lam_default(printer->multiaxis.max_layer, 1);
    limits->min_layer = lam_default(limits->min_layer, fmin(thinnest, limits->max_layer));
    limits->max_layer = lam_default(limits->max_layer, fmax(thickest, limits->min_layer));
    limits->alpha = lam_default(limits->alpha, lam_default(printer->multiaxis.alpha, 45));
    rule->beta =
        lam_default(rule->beta, fmax(lam_default(printer->multiaxis.beta, 75), limits->alpha));
    limits->nozzle_angle =
        lam_default(limits->nozzle_angle, lam_default(printer->multiaxis.nozzle_angle, 15));
    limits->nozzle_length =
        lam_default(limits->nozzle_length, lam_default(printer->multiaxis.nozzle_length, 50));
    limits->max_lean = lam_default(limits->max_lean, lam_default(printer->multiaxis.max_lean, 30));
    limits->max_tilt = lam_default(limits->max_tilt, lam_default(printer->multiaxis.max_tilt, 110));
    rule->trim = lam_default(rule->trim, 0.75 * limits->max_layer);
    if (limits->min_layer > limits->max_layer)
        return lam_fail(err, LAM_EUSAGE, "--min-layer is above --max-layer");
    if (rule->beta < limits->alpha)
        return lam_fail(err, LAM_EUSAGE, "--beta is below --alpha");
    return 0;
}

static int check_part(const cli_input *input, const cli_solid *solid, const lam_plan_limits *limits,
                      lam_error *err)
{
    const double size = lam_max_component(lam_box_size(solid->stats.box));
    if (lam_mesh_has_negative_body(solid->mesh))
        return lam_input_fail(input->in, err,
                              "it has negative parts, which only voxelize and slice cut out");

    if (size > LAM_MAX_LAYERS_ACROSS * limits->max_layer)
        return lam_input_fail(input->in, err,
                              "it is %g mm across, which is past the limit of %d layers; check "
                              "--max-layer and --units",
                              size, LAM_MAX_LAYERS_ACROSS);
    if (lam_box_max_abs(solid->stats.box) > 1e6 * limits->min_layer)
        return lam_input_fail(
            input->in, err,
            "it lies too far from the origin for layers of %g mm; move it with 'lamvox transform'",
            limits->min_layer);
    const double layer = limits->max_layer;
    lam_warn_if_tiny(solid->stats.box, solid->mesh->has_unit, lam_xyz(layer, layer, layer), "layer",
                     err);
    return 0;
}

/* Once it faces outward, no shell cancels another. */
static int need_volume(const cli_input *input, const cli_solid *solid, lam_error *err)
{
    if (lam_mesh_measure(solid->mesh, 0, solid->mesh->count, solid->stats.box.min).volume == 0)
        return lam_input_fail(input->in, err, "the mesh is flat, and has no volume to build");
    return 0;
}

static void release(void *result)
{
    lam_multiaxis_free(result);
    free(result);
}

static void report(lam_json *json, const lam_multiaxis *result)
{
    lam_json_count(json, "layers", result->plan.slices.count);
    lam_json_count(json, "sections", result->sections);
    lam_json_number(json, "unsupported_area", result->audit.unsupported_area);
    lam_json_count(json, "collisions", result->audit.collisions);
    lam_json_number(json, "fill", result->fill);
    lam_json_number(json, "trimmed_volume", result->trimmed);
    lam_json_number(json, "unbuilt_volume", result->unbuilt);
    cli_report_findings(json, &result->findings);
}

static int multiaxis(cli_run *run, const void *given, lam_error *err)
{
    lam_build_rule rule = *(const lam_build_rule *)given;
    lam_multiaxis *result = cli_own(run, lam_alloc(1, sizeof *result, err), release, err);
    cli_input input;
    cli_solid solid;
    if (!result)
        return -1;
    if (resolve_rule(&rule, &run->printer, err) < 0)
        return -1;
    if (cli_open_solid(run, &input, &solid, err) < 0)
        return -1;
    if (check_part(&input, &solid, &rule.limits, err) < 0)
        return -1;
    if (lam_mesh_face_outward(solid.mesh, true, err) < 0)
        return -1;
    if (need_volume(&input, &solid, err) < 0)
        return -1;
    if (lam_plan_multiaxis(result, solid.mesh, &rule, err) < 0)
        return -1;
    lam_findings_shift(&result->findings, solid.mesh->origin);
    for (size_t i = 0; i < result->plan.slices.count; i++) {
        lam_plane *top = &result->plan.slices.at[i].top;
        top->origin = lam_mesh_place(solid.mesh, top->origin);
    }
    report(&run->report, result);
    for (size_t i = 0; i < result->findings.count; i++) {
        const lam_finding *finding = &result->findings.at[i];
        char line[LAM_MESSAGE_SIZE];
        snprintf(line, sizeof line, "at (%.1f, %.1f, %.1f): %s", finding->at.x, finding->at.y,
                 finding->at.z, finding->message);
        cli_say("", line);
    }
    if (result->findings.count) {
        cli_withhold_output(run);
        return CLI_NO;
    }
    result->plan.header.printer = run->printer;
    lam_slices *slices = cli_own_slices(run, lam_plan_stream(&result->plan, err), err);
    return slices ? cli_write_slices(run, slices, LAM_KIND_PLAN, err) : -1;
}

const cli_tool tool_multiaxis = {
    .name = "multiaxis",
    .summary = "plan layers that turn with the part, so that it needs no support",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox multiaxis part.stl | lamvox raster --width 2 | lamvox gcode --printer ded",
    .shared = CLI_UNITS | CLI_PRINTER | CLI_OUTPUT | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_build_rule),
    .defaults = &(const lam_build_rule){.limits = {.min_layer = LAM_UNSET,
                                                   .max_layer = LAM_UNSET,
                                                   .alpha = LAM_UNSET,
                                                   .nozzle_angle = LAM_UNSET,
                                                   .nozzle_length = LAM_UNSET,
                                                   .max_lean = LAM_UNSET,
                                                   .max_tilt = LAM_UNSET},
                                        .beta = LAM_UNSET,
                                        .trim = LAM_UNSET},
    .run = multiaxis,
};
