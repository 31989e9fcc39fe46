/* What the tools do with a machine's program. */
#pragma once

#include "cli/io/open.h"
#include "cli/report/estimate.h"
#include "cli/report/figures.h"
#include "model/findings.h"

static inline bool cli_holds_program(const cli_input *input)
{
    return input->format->kind == LAM_KIND_PROGRAM;
}

/* All the figures of lamvox info, from `kind` on. */
LAM_CHECKED int cli_describe_program(cli_run *run, const cli_input *input, const cli_figures *out,
                                     lam_error *err);

LAM_CHECKED int cli_check_program(cli_run *run, const cli_input *input, lam_findings *findings,
                                  lam_error *err);

/* Fills the report but for its densities and prices. `given` is what options have set. */
LAM_CHECKED int cli_estimate_program(cli_run *run, const cli_input *input, const lam_printer *given,
                                     cli_estimate_report *report, lam_error *err);

/* What the program lays, as slices with paths and no contours. They belong to the run.
 * A tool that goes by their widths has `given`, which is what its options set; others pass NULL. */
lam_slices *cli_program_slices(cli_run *run, const cli_input *input, const lam_printer *given,
                               lam_error *err);
