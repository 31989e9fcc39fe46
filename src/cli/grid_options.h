/* From --voxel, --dpi, --layer, --resolution, --bounds and the printer to a grid. */
#pragma once

#include "cli/tool.h"
#include "model/grid.h"

/* Refuses options that contradict each other or leave the pitch half given. */
int cli_check_grid_options(const cli_run *run, lam_error *err);

/* The grid for a part that fills `box`. */
int cli_choose_grid(const cli_run *run, lam_box box, lam_grid *grid, lam_error *err);

/* For input that is voxels already: refuses options that ask for another grid. */
int cli_check_same_grid(const cli_run *run, const lam_grid *grid, lam_error *err);
