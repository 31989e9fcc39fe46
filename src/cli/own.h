/* cli_own() for each kind of data: it is freed when the run ends. */
#pragma once

#include "cli/run.h"
#include "model/plan.h"

/* Each gives an empty one. */
lam_mesh *cli_new_mesh(cli_run *run, lam_error *err);
lam_plan *cli_new_plan(cli_run *run, lam_error *err);

/* Each returns its source, and passes NULL through. */
lam_voxels *cli_own_voxels(cli_run *run, lam_voxels *voxels, lam_error *err);
lam_slices *cli_own_slices(cli_run *run, lam_slices *slices, lam_error *err);
