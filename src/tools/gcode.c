/* lamvox gcode: write the paths of a plan as a program for a machine. */
#include "base/lines.h"
#include "cli/io/save.h"
#include "cli/load/slices.h"
#include "format/gcode/write.h"
#include "format/profile/profile.h"
#include "machine/motion.h"
#include "tools/tools.h"

typedef struct {
    lam_write_dialect dialect;
    lam_kinematics kinematics;
    bool tcp;
    double feed, travel, power, powder;
    const char *start, *end;
} arguments;

#define AT(member) offsetof(arguments, member)

static const cli_option options[] = {
    {.name = "to",
     .value = LAM_WRITE_DIALECTS,
     .parse = cli_choice,
     .offset = AT(dialect),
     .help = "dialect [by the extension, else gm]",
     .first = LAM_WRITE_GM},
    {.name = "kinematics",
     .value = LAM_KINEMATICS,
     .parse = cli_choice,
     .offset = AT(kinematics),
     .help = "the axes [xyz for a horizontal plan, else xyzac]",
     .first = LAM_XYZ},
    {.name = "tcp",
     .parse = cli_flag,
     .offset = AT(tcp),
     .help = "write positions on the part, not of the slides"},
    {.name = "feed",
     .value = "F",
     .parse = cli_number,
     .offset = AT(feed),
     .help = "mm/min while laying [the printer's]",
     .min = 0.01,
     .max = 1e6},
    {.name = "travel",
     .value = "F",
     .parse = cli_number,
     .offset = AT(travel),
     .help = "mm/min between paths [the printer's]",
     .min = 0.01,
     .max = 1e6},
    {.name = "power",
     .value = "P",
     .parse = cli_number,
     .offset = AT(power),
     .help = "of the laser [the printer's, else 700]",
     .min = 0.01,
     .max = 1e6},
    {.name = "powder",
     .value = "G",
     .parse = cli_number,
     .offset = AT(powder),
     .help = "flow in g/min [the printer's, else 8]",
     .max = 1e4},
    {.name = "start",
     .value = "FILE",
     .parse = cli_path,
     .offset = AT(start),
     .help = "lines to put before the first move"},
    {.name = "end",
     .value = "FILE",
     .parse = cli_path,
     .offset = AT(end),
     .help = "lines to put after the last move"},
    {0},
};

/* All that a run holds. */
typedef struct {
    lam_plan plan;
    lam_printer printer;
    lam_buffer start, end;
} job;

static void release_job(void *thing)
{
    job *self = thing;
    lam_plan_free(&self->plan);
    lam_buffer_free(&self->start);
    lam_buffer_free(&self->end);
    free(self);
}

static int read_user_lines(const cli_run *run, const char *path, lam_buffer *text, lam_error *err)
{
    if (!path)
        return 0;
    if (strcmp(path, "-") == 0 &&
        (run->operands.count == 0 || strcmp(run->operands.at[0], "-") == 0))
        return lam_fail(err, LAM_EUSAGE,
                        "standard input holds the plan; give --start and --end files");
    lam_input *in = lam_input_open(path, err);
    if (!in)
        return -1;
    lam_lines lines;
    char *line;
    int more = lam_lines_open(&lines, in, err);
    while (more >= 0 && (more = lam_lines_next(&lines, &line, err)) > 0)
        lam_buffer_printf(text, "%s\n", line);
    lam_lines_free(&lines);
    lam_input_close(in);
    return more < 0 ? -1 : lam_buffer_status(text, err);
}

/* Takes what a profile lacks from a built-in one, but never its limits or its table. */
static int fill_from(lam_printer *printer, const char *name, lam_error *err)
{
    static const char *const groups[] = {"extrusion.",  "motion.",  "filament.",
                                         "deposition.", "machine.", "multiaxis."};
    lam_printer builtin;
    if (lam_profile_load(name, &builtin, err) < 0)
        return -1;
    for (size_t i = 0; i < LAM_COUNT(groups); i++)
        lam_printer_fill(printer, &builtin, groups[i]);
    return 0;
}

static int resolve_printer(job *self, const arguments *args, bool marlin, lam_error *err)
{
    lam_printer *printer = &self->printer;
    *printer = self->plan.header.printer;
    if (printer->process && printer->process != (marlin ? LAM_EXTRUSION : LAM_DEPOSITION))
        lam_warn(err, "the process of %s is %s, but this dialect is for %s", printer->name,
                 lam_choice_name(LAM_PROCESSES, (int)printer->process - LAM_JETTING).text,
                 marlin ? "extrusion" : "a laser; --to marlin is for extrusion");

    const lam_plan_limits *limits = &self->plan.header.limits;
    printer->multiaxis.nozzle_angle =
        lam_default(limits->nozzle_angle, printer->multiaxis.nozzle_angle);
    printer->multiaxis.nozzle_length =
        lam_default(limits->nozzle_length, printer->multiaxis.nozzle_length);
    printer->deposition.power = lam_default(args->power, printer->deposition.power);
    printer->deposition.powder = lam_default(args->powder, printer->deposition.powder);
    if (args->kinematics)
        printer->machine.kinematics = args->kinematics;
    else if (marlin || lam_plan_is_vertical(&self->plan))
        printer->machine.kinematics = LAM_XYZ;
    else if (!printer->machine.kinematics)
        printer->machine.kinematics = LAM_XYZAC;
    if (marlin && fill_from(printer, "fdm", err) < 0)
        return -1;
    return fill_from(printer, "ded", err);
}

static lam_motion_rules laser_rules(const lam_printer *printer, const arguments *args)
{
    const double feed = lam_default(args->feed, printer->deposition.feed);
    const double travel = lam_default(args->travel, printer->deposition.travel);
    return (lam_motion_rules){.printer = printer,
                              .feed = {feed, feed, feed},
                              .first_feed = LAM_UNSET,
                              .travel = travel,
                              .rise = travel,
                              .steady_flow = true};
}

static lam_motion_rules extruder_rules(const lam_printer *printer, const arguments *args)
{
    const double travel = lam_default(args->travel, 60 * printer->motion.travel_speed);
    return (lam_motion_rules){
        .printer = printer,
        .feed =
            {
                [LAM_PATH_FILL] = lam_default(args->feed, 60 * printer->motion.infill_speed),
                [LAM_PATH_PERIMETER] =
                    lam_default(args->feed, 60 * printer->motion.perimeter_speed),
                [LAM_PATH_SUPPORT] = lam_default(args->feed, 60 * printer->motion.support_speed),
            },
        .first_feed = lam_default(args->feed, 60 * printer->motion.first_speed),
        .travel = travel,
        .rise = fmin(travel, 60 * printer->motion.z_speed),
        .pause = 2 * printer->extrusion.retract / printer->motion.retract_speed,
    };
}

static void warn_of_risks(const lam_plan *plan, const lam_motion_figures *figures, bool marlin,
                          const lam_error *err)
{
    size_t bare = 0;
    uint32_t first = 0;
    double planned = 0, widest = 0;
    const lam_box box = lam_plan_box(plan);
    const double across = fmin(box.max.x - box.min.x, box.max.y - box.min.y);
    for (size_t i = 0; i < plan->slices.count; i++) {
        const lam_slice *slice = &plan->slices.at[i];
        if (slice->paths.list.count == 0 && slice->contours.ends.count > 0 && bare++ == 0)
            first = slice->id;
        planned += lam_slice_volume(slice);
        for (size_t k = 0; k < slice->paths.list.count; k++)
            widest = fmax(widest, slice->paths.list.at[k].width);
    }
    if (bare > 0)
        lam_warn(err,
                 "nothing is laid in %zu layer%s with contours but no paths, first in layer %u",
                 bare, lam_plural(bare), first);
    if (figures->capped_length > 0)
        lam_warn(err, "on %s mm of path the feed is at a bound, and cannot follow the thickness",
                 lam_format_rounded(figures->capped_length, 3).text);
    if (widest > across && figures->volume > 3 * planned && planned > 0)
        lam_warn(err,
                 "a bead of %g mm is wider than the part, and the paths lay %s times its volume; "
                 "check the --width of 'lamvox raster'",
                 widest, lam_format_rounded(figures->volume / planned, 3).text);
    const double bottom = marlin ? box.min.z : 0;
    if (fabs(bottom) > 0.01)
        lam_warn(err,
                 "the part stands at z = %s, not on the bed; 'lamvox transform --drop' cures it",
                 lam_format_rounded(bottom, 4).text);
}

static void report(lam_json *json, const lam_gcode_setup *setup, const lam_motion_figures *figures)
{
    const lam_printer *printer = setup->printer;
    const double wait = setup->dialect == LAM_WRITE_MARLIN ? 0 : printer->deposition.powder_delay;
    lam_json_string(json, "dialect",
                    lam_choice_name(LAM_WRITE_DIALECTS, (int)setup->dialect - LAM_WRITE_GM).text);
    lam_json_string(
        json, "kinematics",
        lam_choice_name(LAM_KINEMATICS, (int)printer->machine.kinematics - LAM_XYZ).text);
    const char *builtin = setup->dialect == LAM_WRITE_MARLIN ? "fdm" : "ded";
    lam_json_string(json, "assumed_printer", lam_has_printer(printer) ? NULL : builtin);
    lam_json_number(json, "seconds", wait + figures->seconds);
    lam_json_count(json, "layers", figures->layers);
    lam_json_count(json, "moves", figures->moves);
    lam_json_number(json, "deposit_length", figures->deposit_length);
    lam_json_number(json, "travel_length", figures->travel_length);
    lam_json_number(json, "volume", figures->volume);
    lam_json_vec(json, "min", figures->slides.min);
    lam_json_vec(json, "max", figures->slides.max);
}

/* The moves are made twice: first only to find their errors, so that no part of a refused
 * program is ever written, even to a pipe. */
static int write_program(cli_run *run, const cli_input *input, const lam_plan *plan,
                         const lam_motion_rules *rules, const lam_gcode_setup *setup,
                         lam_error *err)
{
    lam_motion_figures figures;
    if (lam_motion_run(plan, rules, NULL, &figures, err) < 0)
        return lam_fail_in(err, "%s", lam_input_name(input->in));
    warn_of_risks(plan, &figures, setup->dialect == LAM_WRITE_MARLIN, err);

    lam_gcode_writer writer;
    const lam_move_sink sink = lam_gcode_begin(&writer, run->output, setup);
    if (lam_motion_run(plan, rules, &sink, &figures, err) < 0)
        return -1;
    lam_gcode_finish(&writer);
    report(&run->report, setup, &figures);
    return CLI_OK;
}

static int gcode(cli_run *run, const void *given, lam_error *err)
{
    const arguments *args = given;
    const lam_write_dialect dialect =
        args->dialect ? args->dialect : lam_write_dialect_of_path(run->shared.output);
    const bool marlin = dialect == LAM_WRITE_MARLIN;
    if (marlin && args->kinematics > LAM_XYZ)
        return lam_fail(err, LAM_EUSAGE, "marlin has three axes; for five, use --to linuxcnc");
    if (marlin && (lam_is_set(args->power) || lam_is_set(args->powder)))
        return lam_fail(err, LAM_EUSAGE, "--power and --powder are for a laser, not for marlin");

    job *self = cli_own(run, lam_alloc(1, sizeof *self, err), release_job, err);
    cli_input input;
    if (!self)
        return -1;
    if (read_user_lines(run, args->start, &self->start, err) < 0)
        return -1;
    if (read_user_lines(run, args->end, &self->end, err) < 0)
        return -1;
    if (!cli_output(run, false, err))
        return -1;
    if (cli_open(run, 0, &input, err) < 0)
        return -1;
    lam_slices *slices = cli_read_slices(run, &input, err);
    if (!slices)
        return -1;
    if (lam_plan_load(&self->plan, slices, err) < 0)
        return -1;
    if (resolve_printer(self, args, marlin, err) < 0)
        return -1;

    const lam_motion_rules rules =
        marlin ? extruder_rules(&self->printer, args) : laser_rules(&self->printer, args);
    const lam_gcode_setup setup = {.dialect = dialect,
                                   .printer = &self->printer,
                                   .tcp = args->tcp,
                                   .paced = lam_is_set(args->travel),
                                   .start = lam_buffer_text(&self->start),
                                   .end = lam_buffer_text(&self->end)};
    return write_program(run, &input, &self->plan, &rules, &setup, err);
}

const cli_tool tool_gcode = {
    .name = "gcode",
    .summary = "write the paths of a plan as a program for three or five axes",
    .operands = "[FILE]",
    .max_operands = 1,
    .example = "lamvox gcode --printer ded --to linuxcnc part.plan -o part.ngc",
    .shared = CLI_UNITS | CLI_PRINTER | CLI_OUTPUT | CLI_REPORT,
    .options = options,
    .args_size = sizeof(arguments),
    .defaults =
        &(const arguments){
            .feed = LAM_UNSET, .travel = LAM_UNSET, .power = LAM_UNSET, .powder = LAM_UNSET},
    .run = gcode,
};
