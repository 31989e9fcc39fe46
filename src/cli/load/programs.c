#include "cli/load/programs.h"

#include <inttypes.h>

#include "format/profile/profile.h"
#include "machine/program_check.h"
#include "machine/program_slices.h"
#include "machine/program_time.h"

/* One pass over a program, and who wants its steps. */
typedef struct {
    const cli_run *run;
    const lam_printer *given; /* This and the next three may be NULL. */
    lam_program_checker *checker;
    lam_program_clock *clock;
    lam_program_slicer *slicer;
    lam_program program;
    lam_printer printer;
    lam_tracer tracer;
} reading;

static int apply_options(lam_printer *printer, const lam_printer *given, lam_error *err)
{
    for (size_t i = 0; lam_printer_key(i); i++) {
        const char *key = lam_printer_key(i);
        char value[LAM_NAME_SIZE];
        /* A key without a dot, such as the name, is no setting. */
        if (!strchr(key, '.') || !lam_printer_get(given, i, value))
            continue;
        if (lam_printer_set(printer, key, value, err) < 0)
            return -1;
    }
    return 0;
}

/* Options come first, then the profile, then the built-in one that suits the dialect. */
static int choose_printer(reading *self, lam_error *err)
{
    static const char *const needed[] = {"grid.layer", "material.", "extrusion.width",
                                         "motion.acceleration", "motion.corner-speed"};
    static const char *const for_filament[] = {"filament.diameter", "extrusion.retract",
                                               "motion.travel-speed", "motion.retract-speed"};
    const bool marlin = self->program.dialect == LAM_PROGRAM_MARLIN;
    lam_printer builtin, filament, *printer = &self->printer;
    if (lam_profile_load(marlin ? "fdm" : "ded", &builtin, err) < 0 ||
        lam_profile_load("fdm", &filament, err) < 0)
        return -1;
    *printer = lam_has_printer(&self->run->printer) ? self->run->printer : builtin;
    if (!marlin)
        printer->motion.travel_speed =
            lam_default(printer->deposition.travel / 60, printer->motion.travel_speed);
    if (self->given && apply_options(printer, self->given, err) < 0)
        return -1;
    if (self->run->shared.layer > 0)
        printer->grid.layer = self->run->shared.layer;
    printer->process = marlin ? LAM_EXTRUSION : LAM_DEPOSITION;
    size_t lacking = 0;
    for (size_t i = 0; i < LAM_COUNT(needed); i++) {
        lacking += lam_printer_fill(printer, &builtin, needed[i]);
        lacking += lam_printer_fill(printer, &filament, needed[i]);
    }
    for (size_t i = 0; marlin && i < LAM_COUNT(for_filament); i++)
        lacking += lam_printer_fill(printer, &filament, for_filament[i]);
    lacking += !lam_is_set(printer->motion.travel_speed);
    printer->motion.travel_speed =
        lam_default(printer->motion.travel_speed, builtin.deposition.travel / 60);
    if (lacking)
        printer->figures = LAM_FIGURES_ASSUMED;
    self->tracer = lam_tracer_start(&self->program, printer);
    return 0;
}

static int take_move(void *context, const lam_program_move *move, lam_error *err)
{
    reading *self = context;
    if (!self->tracer.program && choose_printer(self, err) < 0)
        return -1;
    const lam_traced_move step = lam_tracer_follow(&self->tracer, move);
    if (self->checker)
        lam_program_checker_add(self->checker, &self->tracer, &step);
    if (self->clock)
        lam_program_clock_add(self->clock, &self->tracer, &step);
    return self->slicer ? lam_program_slicer_add(self->slicer, &step, err) : 0;
}

/* Marlin has no end of its own, so others' programs for it may lack one and be whole. */
static int need_end(const cli_input *input, const lam_program *program, lam_error *err)
{
    if (program->ended)
        return 0;
    lam_error fault = {0};
    lam_input_fail(input->in, &fault,
                   "line %" PRIu64 ": the program has no %s, so it may be cut short",
                   program->lines, lam_program_ending(program));
    if (program->ours || program->dialect != LAM_PROGRAM_MARLIN)
        return lam_fail(err, LAM_EDATA, "%s", fault.message);
    lam_warn(err, "%s", fault.message);
    return 0;
}

static int read_through(reading *self, const cli_input *input, lam_error *err)
{
    if (self->run->shared.units)
        lam_warn(err, "%s: a program states its own unit, so --units is ignored",
                 lam_input_name(input->in));
    const lam_read_options options = cli_read_options(self->run, input);
    const lam_program_sink sink = {.take = take_move, .context = self};
    if (input->format->read_program(input->in, &options, &self->program, sink, err) < 0)
        return -1;
    if (!self->tracer.program && choose_printer(self, err) < 0)
        return -1;

    return self->checker ? 0 : need_end(input, &self->program, err);
}

/* GM code tells neither the width of its beads nor how much material it lays. */
static bool guesses_width(const reading *self)
{
    return self->program.dialect != LAM_PROGRAM_MARLIN && self->program.marks.width == 0 &&
           self->tracer.layers > 0 && !lam_has_printer(&self->run->printer) &&
           !(self->given && lam_is_set(self->given->extrusion.width));
}

static void warn_of_width(const reading *self, const cli_input *input, const lam_error *err)
{
    if (guesses_width(self))
        lam_warn(err,
                 "%s: the program does not tell how wide its beads are, so %g mm is taken; "
                 "give --width or --printer",
                 lam_input_name(input->in), self->printer.extrusion.width);
}

static double volume_of(const lam_tracer *tracer)
{
    double volume = 0;
    for (int purpose = 0; purpose < LAM_PURPOSE_COUNT; purpose++)
        volume += lam_tracer_volume(tracer, (lam_purpose)purpose);
    return volume;
}

static void describe_box(const cli_figures *out, const char *min, const char *max, lam_box box)
{
    box = lam_box_is_empty(box) ? (lam_box){0} : box;
    for (int axis = 0; axis < 3; axis++) {
        box.min.at[axis] = round(box.min.at[axis] * 1e6) / 1e6 + 0.0;
        box.max.at[axis] = round(box.max.at[axis] * 1e6) / 1e6 + 0.0;
    }
    cli_figure_vec(out, min, box.min, "mm");
    cli_figure_vec(out, max, box.max, "mm");
}

int cli_describe_program(cli_run *run, const cli_input *input, const cli_figures *out,
                         lam_error *err)
{
    reading self = {.run = run};
    if (read_through(&self, input, err) < 0)
        return -1;
    const lam_tracer *tracer = &self.tracer;
    cli_figure_text(out, "kind", lam_choice_name(LAM_KINDS, LAM_KIND_PROGRAM).text);
    cli_figure_text(out, "format",
                    lam_choice_name(LAM_PROGRAM_DIALECTS, (int)self.program.dialect).text);
    describe_box(out, "min", "max", tracer->box);
    cli_figure_number(out, "volume", volume_of(tracer), "mm3");
    const double priming = lam_tracer_priming_volume(tracer);
    lam_json_number(out->json, "priming_volume", priming);
    if (priming > 0)
        cli_figure_line(out, "", "of which %s mm3 primes the nozzle",
                        lam_format_rounded(priming, 7).text);
    if (guesses_width(&self))
        cli_figure_line(out, "", "if beads are %g mm wide, which the program does not tell",
                        self.printer.extrusion.width);
    cli_figure_count(out, "layers", tracer->layers);
    lam_json_number(out->json, "deposit_length", tracer->deposit_length);
    lam_json_number(out->json, "travel_length", tracer->travel_length);
    cli_figure_line(out, "length", "%s mm laying, %s mm of travel",
                    lam_format_rounded(tracer->deposit_length, 7).text,
                    lam_format_rounded(tracer->travel_length, 7).text);
    describe_box(out, "axes_min", "axes_max", tracer->reach);
    cli_figure_bool(out, "rotary", tracer->rotary);
    cli_figure_count(out, "moves", tracer->moves);
    cli_figure_count(out, "lines", self.program.lines);
    return CLI_OK;
}

int cli_check_program(cli_run *run, const cli_input *input, lam_findings *findings, lam_error *err)
{
    lam_program_checker checker = {.limits = lam_has_printer(&run->printer) ? &run->printer : NULL};
    reading self = {.run = run, .checker = &checker};
    if (read_through(&self, input, err) < 0)
        return -1;
    return lam_program_checker_report(&checker, &self.tracer, findings, err);
}

/* An option for what the program fixes would silently do nothing. */
static int check_options(const lam_printer *given, lam_error *err)
{
    char value[LAM_NAME_SIZE];
    for (size_t i = 0; lam_printer_key(i); i++) {
        const char *dot = strchr(lam_printer_key(i), '.');
        if (dot && lam_printer_get(given, i, value) &&
            lam_choice_find("density|price|hourly|width|retract|retract-speed|travel-speed|z-speed|"
                            "corner-speed|acceleration",
                            dot + 1) < 0)
            return lam_fail(err, LAM_EUSAGE,
                            "--%s has no effect on a program, whose moves are fixed", dot + 1);
    }
    return 0;
}

static int list_materials(cli_run *run, const lam_tracer *tracer, cli_estimate_report *report,
                          lam_error *err)
{
    lam_materials *materials = cli_own(run, lam_alloc(1, sizeof *materials, err), free, err);
    const double support = lam_tracer_volume(tracer, LAM_FOR_SUPPORT);
    report->materials = materials;
    report->estimate.volumes[0] = volume_of(tracer) - support;
    report->estimate.volumes[1] = support;
    if (!materials || lam_materials_add(materials, "model", NULL, LAM_ROLE_MODEL, err) < 0)
        return -1;
    if (support > 0 && lam_materials_add(materials, "support", NULL, LAM_ROLE_SUPPORT, err) < 0)
        return -1;
    return 0;
}

int cli_estimate_program(cli_run *run, const cli_input *input, const lam_printer *given,
                         cli_estimate_report *report, lam_error *err)
{
    lam_printer options = *given;
    if (!lam_has_printer(given))
        lam_printer_clear(&options);
    if (run->printer.process == LAM_JETTING || run->printer.process == LAM_BINDER)
        return lam_input_fail(input->in, err, "this is a program of moves, which %s does not run",
                              run->printer.name);
    lam_program_clock *clock = cli_own(run, lam_alloc(1, sizeof *clock, err), free, err);
    if (!clock || check_options(&options, err) < 0)
        return -1;
    clock->own_acceleration = lam_is_set(options.motion.acceleration);
    clock->own_corner_speed = lam_is_set(options.motion.corner_speed);
    clock->own_z_speed = lam_is_set(options.motion.z_speed);
    reading self = {.run = run, .given = &options, .clock = clock};
    if (read_through(&self, input, err) < 0)
        return -1;
    warn_of_width(&self, input, err);
    if (clock->unfed)
        lam_warn(err, "%s: line %" PRIu64 ": no feed for %" PRIu64 " move%s, timed as travel",
                 lam_input_name(input->in), clock->first_unfed, clock->unfed,
                 lam_plural(clock->unfed));
    lam_timing_halt(&clock->timing, 0, LAM_ON_TRAVEL);
    memcpy(report->estimate.seconds, clock->timing.seconds, sizeof report->estimate.seconds);
    report->estimate.layers = self.tracer.layers;
    report->of_program = true;
    report->printer = self.printer;
    report->printer_chosen = !lam_has_printer(&run->printer);
    if (report->printer_chosen && self.program.density > 0) {
        report->printer.material.density =
            lam_default(options.material.density, self.program.density);
        report->printer.support.density =
            lam_default(options.support.density, self.program.density);
    }
    return list_materials(run, &self.tracer, report, err);
}

lam_slices *cli_program_slices(cli_run *run, const cli_input *input, const lam_printer *given,
                               lam_error *err)
{
    lam_program_slicer slicer = {.plan = cli_new_plan(run, err)};
    reading self = {.run = run, .given = given, .slicer = &slicer};
    if (!slicer.plan)
        return NULL;
    int status = read_through(&self, input, err);
    if (status == 0)
        status = lam_program_slicer_finish(&slicer, err);
    lam_program_slicer_free(&slicer);
    if (status < 0)
        return NULL;
    if (slicer.plan->slices.count == 0) {
        lam_input_fail(input->in, err, "no move of this program lays material");
        return NULL;
    }
    if (given)
        warn_of_width(&self, input, err);
    if (!given && self.tracer.priming_moves > 0)
        lam_warn(err, "%s: priming is in no layer, so %" PRIu64 " move%s left out",
                 lam_input_name(input->in), self.tracer.priming_moves,
                 self.tracer.priming_moves == 1 ? " is" : "s are");
    if (slicer.uneven)
        lam_warn(err, "%s: %" PRIu64 " layer%s not flat, and taken to lie at the highest point",
                 lam_input_name(input->in), slicer.uneven, slicer.uneven == 1 ? " is" : "s are");
    lam_plan_header_clear(&slicer.plan->header);
    if (lam_has_printer(&run->printer))
        slicer.plan->header.printer = run->printer;
    return cli_own_slices(run, lam_plan_stream(slicer.plan, err), err);
}
