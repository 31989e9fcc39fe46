/* Meshes, slices and plans on their way to voxels. All that is returned belongs to the run. */
#pragma once

#include "cli/io/open.h"
#include "model/slice_store.h"

/* Reads slices to their end, as they are. Passes NULL through. */
const lam_slice_store *cli_store_slices(cli_run *run, lam_slices *slices, lam_error *err);

/* All the slices of an input, with valid contours. They must have a contour or a path. */
const lam_slice_store *cli_read_slice_store(cli_run *run, const cli_input *input, lam_error *err);

/* `first` and the operands after it, up to `count` in all, on the grid that the options and the
 * printer give. The first plan with a printer gives the run one, if it has none. Where there are
 * several inputs, a material with no name is named after its file. `names` is from --material, or
 * NULL. */
lam_voxels *cli_voxelize_parts(cli_run *run, const cli_input *first, size_t count,
                               const lam_materials *names, lam_error *err);
