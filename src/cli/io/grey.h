/* Grey voxels where a solid is wanted. */
#pragma once

#include "cli/run.h"

/* Grey voxels that state a level become its solid, in one material that belongs to the run. All
 * others, and NULL, pass through. */
lam_voxels *cli_solid_of_grey(cli_run *run, lam_voxels *voxels, lam_error *err);
