/* From --voxel, --dpi, --layer, --resolution, --bounds and the printer to a grid. */
#pragma once

#include "cli/run.h"
#include "model/grid.h"

/* Refuses options that contradict each other or leave the pitch half given. */
LAM_CHECKED int cli_check_grid_options(const cli_run *run, lam_error *err);

/* The pitch by the options, or else by the printer. Any axis may be LAM_UNSET. */
lam_vec cli_stated_pitch(const cli_run *run);

/* What --bounds says. */
lam_box cli_stated_bounds(const cli_shared *options);

/* The grid for a part that fills `box`. */
LAM_CHECKED int cli_choose_grid(const cli_run *run, lam_box box, lam_grid *grid, lam_error *err);

/* The same, with the `fallback` pitch if neither the options nor the printer give one. */
LAM_CHECKED int cli_choose_grid_or(const cli_run *run, lam_box box, lam_vec fallback,
                                   lam_grid *grid, lam_error *err);

/* Sets the options to ask for a grid that covers `box`, aligned with `other`. */
void cli_request_aligned_grid(cli_shared *options, const lam_grid *other, lam_box box);

/* For input that is voxels already: refuses options that ask for another grid. */
LAM_CHECKED int cli_check_same_grid(const cli_run *run, const lam_grid *grid, lam_error *err);
