#include "machine/program_check.h"

#include <inttypes.h>
#include <stdio.h>

/* In mm or degrees: what the rounding of a program's numbers may add. */
static const double SLACK = 0.002;

/* In mm: how far beside its platform a filament printer may go to prime or wipe its nozzle. */
static const double PRIMING_MARGIN = 20;

static void note(lam_line_faults *faults, const lam_traced_move *step)
{
    faults->line = faults->faults.count ? faults->line : step->move->line;
    lam_defects_note(&faults->faults, step->to);
}

/* Whether a move is of the start or end code that a slicer copies from a printer's profile. */
static bool is_printers_own(const lam_tracer *tracer, const lam_traced_move *step)
{
    const lam_program *program = tracer->program;
    if (program->dialect != LAM_PROGRAM_MARLIN || program->ours)
        return false;
    if (step->lays)
        return step->primes;
    if (program->marks.custom || step->move->line < program->priming_end)
        return true;
    return tracer->layers == 0 && program->priming_end > 0; /* The way back from priming. */
}

static bool is_within(double value, double min, double max, double margin)
{
    return !(value < min - margin) && !(value > max + margin);
}

/* `margin` is how far X and Y may pass their limits with only a warning. */
static void check_axes(lam_program_checker *checker, const lam_traced_move *step, bool part_only,
                       double margin)
{
    const lam_printer *printer = checker->limits;
    const struct {
        const char *name;
        double value, min, max, margin;
    } axes[] = {
        {"the tilt", step->tilt, printer->axes.min_tilt, printer->axes.max_tilt, 0},
        {"C", step->move->to.angles.z, printer->axes.min_turn, printer->axes.max_turn, 0},
        {"X", step->slides.x, printer->axes.min_x, printer->axes.max_x, margin},
        {"Y", step->slides.y, printer->axes.min_y, printer->axes.max_y, margin},
        {"Z", step->slides.z, printer->axes.min_z, printer->axes.max_z, 0},
    };
    bool in_margin = false;
    for (size_t i = 0; i < (part_only ? 1 : LAM_COUNT(axes)); i++) {
        const double value = axes[i].value;
        /* A table can lean a tool by tilting either way. */
        const double min = part_only ? -HUGE_VAL : axes[i].min;
        const double max = part_only ? fmax(axes[i].max, -axes[i].min) : axes[i].max;
        const bool fixed = i < 2 && printer->machine.kinematics == LAM_XYZ && fabs(value) > SLACK;
        if (!fixed && is_within(value, min, max, SLACK + axes[i].margin)) {
            in_margin |= !is_within(value, min, max, SLACK);
            continue;
        }
        const double limit = value < min ? min : max;
        if (checker->beyond.faults.count == 0)
            snprintf(checker->excess, sizeof checker->excess, "%s goes to %s, but stops at %s",
                     axes[i].name, lam_format_rounded(value, 6).text,
                     lam_format_rounded(fixed ? 0 : limit, 6).text);
        note(&checker->beyond, step);
        return;
    }
    if (in_margin)
        note(&checker->beside, step);
}

void lam_program_checker_add(lam_program_checker *checker, const lam_tracer *tracer,
                             const lam_traced_move *step)
{
    const lam_program_move *move = step->move;
    if (move->kind != LAM_DO_FEED && move->kind != LAM_DO_RAPID)
        return;
    checker->last = step->to;
    if (move->kind == LAM_DO_RAPID && move->beam)
        note(&checker->beam_on_rapids, step);
    if (lam_step_lacks_feed(step))
        note(&checker->unfed, step);
    if (step->lays && fmin(step->from.z, step->to.z) < -SLACK)
        note(&checker->below, step);
    if (!checker->limits)
        return;
    const bool lenient =
        checker->limits->figures == LAM_FIGURES_ASSUMED && is_printers_own(tracer, step);
    check_axes(checker, step, tracer->program->dialect == LAM_PROGRAM_APT,
               lenient ? PRIMING_MARGIN : 0);
    const lam_vec size = lam_box_size(tracer->box), tray = checker->limits->tray;
    if (step->lays && !checker->too_large.faults.count &&
        (size.x > tray.x + SLACK || size.y > tray.y + SLACK || size.z > tray.z + SLACK))
        note(&checker->too_large, step);
}

const char *lam_program_ending(const lam_program *program)
{
    static const char *const endings[] = {
        [LAM_PROGRAM_GM] = "M9 after the last line is laid",
        [LAM_PROGRAM_LINUXCNC] = "M2, M30 or closing %",
        [LAM_PROGRAM_MARLIN] = "M104 S0 or M84 after the last line is laid",
        [LAM_PROGRAM_APT] = "END or FINI",
    };
    return endings[program->dialect];
}

static int add(lam_findings *findings, const char *kind, lam_line_faults faults, const char *text,
               lam_error *err)
{
    if (lam_findings_add(findings, kind, faults.faults, err, "%s", text) < 0)
        return -1;
    if (faults.faults.count)
        findings->at[findings->count - 1].line = faults.line;
    return 0;
}

static int add_moves(lam_findings *findings, const char *kind, lam_line_faults faults,
                     const char *what, lam_error *err)
{
    char text[sizeof findings->at->message];
    snprintf(text, sizeof text, "%" PRIu64 " move%s %s", faults.faults.count,
             faults.faults.count == 1 ? " is" : "s are", what);
    return add(findings, kind, faults, text, err);
}

int lam_program_checker_report(const lam_program_checker *checker, const lam_tracer *tracer,
                               lam_findings *findings, lam_error *err)
{
    const lam_program *program = tracer->program;
    const lam_line_faults no_end = {.faults = {!program->ended, checker->last},
                                    .line = program->lines};
    const lam_line_faults beam_on_at_end = {.faults = {program->beam_on, checker->last},
                                            .line = program->lines};
    const lam_line_faults empty = {.faults = {tracer->layers == 0, checker->last},
                                   .line = program->lines};
    char cut[160], beyond[300];
    snprintf(cut, sizeof cut, "the program has no %s, so it may be cut short",
             lam_program_ending(program));
    snprintf(beyond, sizeof beyond, "beyond the printer's limits: %s", checker->excess);
    if (checker->beside.faults.count > 0)
        lam_warn(err,
                 "line %" PRIu64
                 ": the start or end code moves beside the platform, past the printer's assumed "
                 "limits; a profile with measured figures is held to them",
                 checker->beside.line);
    if (add(findings, "no_end", no_end, cut, err) < 0)
        return -1;
    if (add(findings, "laser_on_at_end", beam_on_at_end, "the laser is still on at the end", err) <
        0)
        return -1;
    if (add_moves(findings, "laser_on_rapid", checker->beam_on_rapids,
                  "rapid while the laser is on", err) < 0)
        return -1;
    if (add_moves(findings, "no_feed", checker->unfed, "without a feed", err) < 0)
        return -1;
    if (add_moves(findings, "below_platform", checker->below, "laying material below z = 0", err) <
        0)
        return -1;
    if (add_moves(findings, "beyond_limits", checker->beyond, beyond, err) < 0)
        return -1;
    if (add(findings, "too_large", checker->too_large,
            "what is laid outgrows the printer's tray here", err) < 0)
        return -1;
    return add(findings, "empty", empty, "no move lays material", err);
}
