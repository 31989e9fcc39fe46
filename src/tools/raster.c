/* lamvox raster: fill each layer with tool paths, at the angle that errs least. */
#include <string.h>

#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "toolpath/raster_plan.h"
#include "tools/tools.h"

static int parse_angle(const cli_option *option, const char *text, void *field, lam_error *err)
{
    static const char *const names[] = {
        [LAM_ANGLE_OPTIMAL] = "optimal", [LAM_ANGLE_PSO] = "pso", [LAM_ANGLE_BBOX] = "bbox"};
    lam_angle_rules *rules = field;
    lam_guess guess = {.typed = text};
    (void)option;
    for (rules->method = 0; rules->method < LAM_ANGLE_FIXED; rules->method++) {
        if (strcmp(text, names[rules->method]) == 0)
            return 0;
        lam_guess_offer(&guess, names[rules->method]);
    }
    if (lam_parse_number(text, &rules->degrees))
        return 0;
    return lam_fail(err, LAM_EUSAGE, "expected degrees, optimal, pso or bbox, not '%s'%s", text,
                    guess.hint);
}

#define AT(member) offsetof(lam_raster_request, member)

static const cli_option options[] = {
    {.name = "width",
     .value = "W",
     .parse = cli_number,
     .offset = AT(style.width),
     .help = "width of a bead [the printer's]",
     .min = 0.001,
     .max = 1000},
    {.name = "angle",
     .value = "DEG|optimal|pso|bbox",
     .parse = parse_angle,
     .offset = AT(rules),
     .help = "of the lines, anticlockwise from the layer's X [optimal]"},
    {.name = "minimize",
     .value = LAM_ANGLE_GOALS,
     .parse = cli_choice,
     .offset = AT(rules.goal),
     .help = "the error that the angle is chosen for [max]"},
    {.name = "whole-part",
     .parse = cli_flag,
     .offset = AT(whole_part),
     .help = "choose one angle for all layers"},
    {.name = "alternate",
     .value = "DEG",
     .parse = cli_number,
     .offset = AT(alternate),
     .help = "turn every other layer by this much [0]",
     .min = -360,
     .max = 360},
    {.name = "seed",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(rules.seed),
     .help = "of the swarm's random numbers [0]"},
    {.name = "pattern",
     .value = LAM_PATTERNS,
     .parse = cli_choice,
     .offset = AT(style.pattern),
     .help = "of the fill [zigzag]"},
    {.name = "perimeters",
     .value = "N",
     .parse = cli_whole,
     .offset = AT(style.perimeters),
     .help = "loops around the fill [0]",
     .max = 10000},
    {.name = "overlap",
     .value = "FRACTION",
     .parse = cli_number,
     .offset = AT(style.overlap),
     .help = "of neighbouring beads, in widths [0]",
     .max = 0.9},
    {.name = "infill",
     .value = "FRACTION",
     .parse = cli_number,
     .offset = AT(style.infill),
     .help = "fraction of the inside that is filled [1]",
     .max = 1},
    {0},
};

static void report_error(lam_json *json, double degrees, const lam_stair_error *error)
{
    const bool known = lam_is_set(degrees);
    lam_json_number(json, "angle", degrees);
    lam_json_number(json, "max_error", known ? error->max : LAM_UNSET);
    lam_json_number(json, "total_error", known ? error->total : LAM_UNSET);
    lam_json_count(json, "lines", error->lines);
}

static void report(lam_json *json, const lam_raster_figures *figures)
{
    lam_json_count(json, "layers", figures->layers.count);
    lam_json_number(json, "deposit_length", lam_raster_deposit(figures));
    lam_json_number(json, "travel_length", lam_raster_travel(figures));
    lam_json_array(json, "per_layer");
    for (size_t i = 0; i < figures->layers.count; i++) {
        const lam_raster_layer *layer = &figures->layers.at[i];
        lam_json_object(json, NULL);
        report_error(json, layer->degrees, &layer->error);
        lam_json_object(json, "original");
        report_error(json, lam_is_set(layer->degrees) ? 0 : LAM_UNSET, &layer->original);
        lam_json_close(json);
        lam_json_close(json);
    }
    lam_json_close(json);
}

static lam_slices *open_slices(cli_run *run, lam_error *err)
{
    cli_input input;
    if (cli_open(run, 0, &input, err) < 0)
        return NULL;
    if (cli_holds_slices(&input))
        return cli_valid_slices(run, cli_read_slices(run, &input, err), err);
    lam_input_fail(input.in, err, "this is not slices or a plan; cut it with 'lamvox slice' first");
    return NULL;
}

static int raster(cli_run *run, const void *args, lam_error *err)
{
    lam_raster_request request = *(const lam_raster_request *)args;

    lam_slices *slices = open_slices(run, err);
    if (!slices)
        return -1;
    request.figures = run->shared.report != NULL;
    request.style.width = lam_default(request.style.width, slices->header.printer.extrusion.width);
    if (!(request.style.width > 0))
        return lam_fail(err, LAM_EUSAGE,
                        "give the bead's --width, or a --printer that has one, as ded and fdm do");
    slices = cli_own_slices(run, lam_raster_plan(slices, &request, err), err);
    if (!slices || cli_write_slices(run, slices, LAM_KIND_PLAN, err) < 0)
        return -1;
    report(&run->report, lam_raster_figures_of(slices));
    return CLI_OK;
}

const cli_tool tool_raster = {
    .name = "raster",
    .summary = "fill each layer with tool paths, at the angle that errs least",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox slice --layer 0.5 part.stl | lamvox raster --width 0.9 -o part.plan",
    .shared = CLI_UNITS | CLI_PRINTER | CLI_FILL | CLI_OUTPUT | CLI_TO_PATHS | CLI_REPORT,
    .options = options,
    .args_size = sizeof(lam_raster_request),
    .defaults = &(const lam_raster_request){.style = {.width = LAM_UNSET, .infill = 1}},
    .run = raster,
};
