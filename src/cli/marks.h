/* Marks, where output is bound for a printer. */
#pragma once

#include "cli/tool.h"

/* The voxels without their marks, if they have any. Passes NULL through. */
lam_voxels *cli_unmarked(cli_run *run, lam_voxels *voxels, lam_error *err);
