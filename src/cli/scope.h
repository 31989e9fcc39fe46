/* A scope of volumes that belongs to a run. */
#pragma once

#include "cli/run.h"
#include "voxel/volume.h"

lam_scope *cli_new_scope(cli_run *run, lam_error *err);

/* Reads voxels to their end, and gives them again from a volume. */
lam_voxels *cli_stored(cli_run *run, lam_voxels *voxels, lam_error *err);
