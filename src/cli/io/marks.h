/* Marks, where the part itself is wanted. */
#pragma once

#include "cli/run.h"

/* The voxels without their marks, if they have any. Passes NULL through. */
lam_voxels *cli_unmarked(cli_run *run, lam_voxels *voxels, lam_error *err);

/* The same, but marks in empty space stay. */
lam_voxels *cli_uncovered(cli_run *run, lam_voxels *voxels, lam_error *err);
