#include "cli/report/estimate.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/report/figures.h"

enum { DIGITS = 4, MINUTE = 60, HOUR = 3600 };

static lam_digits duration(double seconds)
{
    lam_digits out;
    const double whole = round(seconds), minutes = round(seconds / MINUTE);
    if (whole < MINUTE)
        snprintf(out.text, sizeof out.text, "%.0f s", whole);
    else if (whole < HOUR)
        snprintf(out.text, sizeof out.text, "%.0f min %02.0f s", floor(whole / MINUTE),
                 fmod(whole, MINUTE));
    else
        snprintf(out.text, sizeof out.text, "%.10g h %02.0f min", floor(minutes / MINUTE),
                 fmod(minutes, MINUTE));
    return out;
}

static void print_job(const cli_figures *figures, const cli_estimate_report *report)
{
    const lam_printer *printer = &report->printer;
    const lam_word process = lam_choice_name(LAM_PROCESSES, (int)printer->process - 1);
    lam_json_string(figures->json, "printer", printer->name);
    lam_json_string(figures->json, "process", process.text);
    lam_json_string(figures->json, "assumed_printer",
                    report->printer_chosen ? printer->name : NULL);
    cli_figure_line(figures, "printer", "%s (%s)%s", printer->name, process.text,
                    report->printer_chosen ? ", assumed, as no --printer is given" : "");
    if (report->of_program) {
        cli_figure_count(figures, "layers", report->estimate.layers);
        return;
    }
    lam_json_count(figures->json, "layers", report->estimate.layers);
    cli_figure_line(figures, "layers", "%" PRIu64 " of %s mm", report->estimate.layers,
                    lam_format_rounded(printer->grid.layer, DIGITS).text);
    if (printer->process != LAM_EXTRUSION)
        cli_figure_count(figures, "passes", report->estimate.passes);
}

/* Returns the seconds in all. */
static double print_time(const cli_figures *figures, const cli_estimate_report *report)
{
    static const char *const labels[LAM_ACTIVITY_COUNT] = {
        [LAM_ON_PERIMETERS] = "perimeters", [LAM_ON_SOLID] = "solid fill",
        [LAM_ON_INFILL] = "sparse infill",  [LAM_ON_SUPPORT] = "support",
        [LAM_ON_TRAVEL] = "travel",         [LAM_ON_COOLING] = "slowing to cool",
        [LAM_ON_PASSES] = "head passes",    [LAM_ON_LAYERS] = "layer changes",
    };
    const lam_estimate *estimate = &report->estimate;
    double total = 0;
    for (int i = 0; i < LAM_ACTIVITY_COUNT; i++)
        total += estimate->seconds[i];
    lam_json_number(figures->json, "seconds", total);
    cli_figure_line(figures, "time", "%s", duration(total).text);
    lam_json_object(figures->json, "breakdown");
    for (int i = 0; i < LAM_ACTIVITY_COUNT; i++) {
        const double seconds = estimate->seconds[i];
        lam_json_number(figures->json, lam_choice_name(LAM_ACTIVITIES, i).text, seconds);
        if (seconds >= 0.5)
            cli_figure_line(figures, "", "%-15s %12s %4.0f%%",
                            i == LAM_ON_COOLING && report->of_program ? "dwells" : labels[i],
                            duration(seconds).text, 100 * seconds / total);
    }
    lam_json_close(figures->json);
    return total;
}

/* Returns the cost of all. */
static double print_materials(const cli_figures *figures, const cli_estimate_report *report)
{
    double total = 0;
    lam_json_array(figures->json, "materials");
    for (uint32_t i = 0; i < report->materials->count; i++) {
        const lam_material *material = &report->materials->at[i];
        const double volume = report->estimate.volumes[i];
        const double mass = volume * report->densities[i] / 1000;
        const double cost = mass * report->prices[i] / 1000;
        lam_json_object(figures->json, NULL);
        lam_json_string(figures->json, "name", material->name);
        lam_json_string(figures->json, "role",
                        lam_choice_name(LAM_ROLES, (int)material->role).text);
        lam_json_number(figures->json, "volume", volume);
        lam_json_number(figures->json, "mass", mass);
        lam_json_number(figures->json, "cost", cost);
        lam_json_close(figures->json);
        cli_figure_line(figures, "material", "%s: %s mm3, %s g, costing %.2f", material->name,
                        lam_format_rounded(volume, DIGITS).text,
                        lam_format_rounded(mass, DIGITS).text, cost);
        total += cost;
    }
    lam_json_close(figures->json);
    return total;
}

static void print_notes(const cli_figures *figures, const cli_estimate_report *report)
{
    const lam_printer *printer = &report->printer;
    if (!report->of_program && !lam_materials_find_role(report->materials, LAM_ROLE_SUPPORT) &&
        printer->stack.support != LAM_SUPPORT_NONE)
        cli_figure_line(figures, "note", "No support is counted%s; 'lamvox support' adds it.",
                        printer->stack.support == LAM_SUPPORT_PRINTER
                            ? ", though this printer spends some"
                            : "");
    const bool assumed = printer->figures != LAM_FIGURES_MEASURED;
    lam_json_bool(figures->json, "assumed", assumed);
    if (assumed)
        cli_figure_line(figures, "note", "This rests on assumed speeds, densities or prices.");
}

int cli_print_estimate(cli_run *run, const cli_estimate_report *report, lam_error *err)
{
    cli_figures figures;
    if (cli_figures_open(run, &figures, err) < 0)
        return -1;
    print_job(&figures, report);
    const double seconds = print_time(&figures, report);
    const double machine = seconds / HOUR * lam_default(report->printer.cost.hourly, 0);
    const double cost = print_materials(&figures, report) + machine;
    lam_json_number(figures.json, "cost", cost);
    if (machine > 0)
        cli_figure_line(&figures, "cost", "%.2f, of which %.2f for the printer's time", cost,
                        machine);
    else
        cli_figure_line(&figures, "cost", "%.2f", cost);
    print_notes(&figures, report);
    return 0;
}
