/* A scope of volumes that belongs to a run. */
#pragma once

#include "cli/tool.h"
#include "voxel/volume.h"

lam_scope *cli_new_scope(cli_run *run, lam_error *err);
