/* What lamvox estimate prints. */
#pragma once

#include "cli/run.h"
#include "estimate/estimate.h"

typedef struct {
    const lam_materials *materials;
    lam_printer printer; /* With every setting that the estimate used. */
    bool printer_chosen; /* By us, as nobody named one. */
    bool of_program;     /* The moves were given, and LAM_ON_COOLING holds its dwells. */
    lam_estimate estimate;
    double densities[LAM_MAX_MATERIALS], prices[LAM_MAX_MATERIALS];
} cli_estimate_report;

LAM_CHECKED int cli_print_estimate(cli_run *run, const cli_estimate_report *report, lam_error *err);
