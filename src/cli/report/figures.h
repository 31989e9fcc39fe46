/* Figures that a reporting tool states once. Each goes into the run's JSON report, and unless
 * --json is given also onto a line of text, after its key. */
#pragma once

#include "cli/run.h"

typedef struct {
    lam_json *json;
    lam_output *text; /* NULL with --json. */
} cli_figures;

LAM_CHECKED int cli_figures_open(cli_run *run, cli_figures *figures, lam_error *err);

/* A line of text alone. */
void cli_figure_line(const cli_figures *figures, const char *label, const char *format, ...)
    LAM_PRINTF(3, 4);

void cli_figure_text(const cli_figures *figures, const char *key, const char *text);
void cli_figure_bool(const cli_figures *figures, const char *key, bool value);
void cli_figure_count(const cli_figures *figures, const char *key, uint64_t value);
void cli_figure_number(const cli_figures *figures, const char *key, double value, const char *unit);
void cli_figure_vec(const cli_figures *figures, const char *key, lam_vec value, const char *unit);
