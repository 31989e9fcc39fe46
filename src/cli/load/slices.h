/* Reading and writing slices and plans. All that is returned belongs to the run. */
#pragma once

#include "cli/io/open.h"

static inline bool cli_holds_slices(const cli_input *input)
{
    return input->format->kind == LAM_KIND_SLICES || input->format->kind == LAM_KIND_PLAN;
}

/* The slices in an input, in millimetres, with contours as the file has them. */
lam_slices *cli_read_slices(cli_run *run, const cli_input *input, lam_error *err);

/* The same slices with valid contours, by the rule that --fill names. Passes NULL through. */
lam_slices *cli_valid_slices(cli_run *run, lam_slices *slices, lam_error *err);

/* Writes in the format that --to or the extension names, or else in that of a pipe for `kind`. */
LAM_CHECKED int cli_write_slices(cli_run *run, lam_slices *slices, lam_kind kind, lam_error *err);
