#include "cli/report/figures.h"

#include <inttypes.h>
#include <stdio.h>

#include "cli/io/save.h"

enum { DIGITS = 7 };

int cli_figures_open(cli_run *run, cli_figures *figures, lam_error *err)
{
    lam_output *out = cli_output(run, false, err);
    *figures = (cli_figures){.json = &run->report, .text = run->shared.json ? NULL : out};
    return out ? 0 : -1;
}

void cli_figure_line(const cli_figures *figures, const char *label, const char *format, ...)
{
    if (!figures->text)
        return;
    char line[LAM_MESSAGE_SIZE];
    va_list args;
    va_start(args, format);
    vsnprintf(line, sizeof line, format, args);
    va_end(args);
    lam_output_printf(figures->text, "%-10s %s\n", label, lam_trim(line));
}

void cli_figure_text(const cli_figures *figures, const char *key, const char *text)
{
    lam_json_string(figures->json, key, text);
    if (text)
        cli_figure_line(figures, key, "%s", text);
}

void cli_figure_bool(const cli_figures *figures, const char *key, bool value)
{
    lam_json_bool(figures->json, key, value);
    cli_figure_line(figures, key, "%s", value ? "yes" : "no");
}

void cli_figure_count(const cli_figures *figures, const char *key, uint64_t value)
{
    lam_json_count(figures->json, key, value);
    cli_figure_line(figures, key, "%" PRIu64, value);
}

void cli_figure_number(const cli_figures *figures, const char *key, double value, const char *unit)
{
    lam_json_number(figures->json, key, value);
    cli_figure_line(figures, key, "%s %s", lam_format_rounded(value, DIGITS).text, unit);
}

/* Map coordinates need more digits to show their millimetres. */
static lam_digits coordinate_text(double value)
{
    return lam_format_rounded(value, fabs(value) < 1e4 ? DIGITS : DIGITS + 3);
}

void cli_figure_vec(const cli_figures *figures, const char *key, lam_vec value, const char *unit)
{
    lam_json_vec(figures->json, key, value);
    cli_figure_line(figures, key, "%s, %s, %s %s", coordinate_text(value.x).text,
                    coordinate_text(value.y).text, coordinate_text(value.z).text, unit);
}
