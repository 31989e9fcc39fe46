/* Any input as voxels. All that is returned belongs to the run. */
#pragma once

#include "cli/io/open.h"

/* The voxels in an input. A mesh, slices or a plan is voxelized as the grid options say. */
lam_voxels *cli_read_voxels(cli_run *run, const cli_input *input, lam_error *err);

/* For an input of voxels: the same, whatever grid the options ask for. */
lam_voxels *cli_read_any_grid(cli_run *run, const cli_input *input, lam_error *err);

/* Opens the first operand, and reads it by cli_read_voxels(). */
lam_voxels *cli_open_voxels(cli_run *run, lam_error *err);
