/* Voxels to a folder of pictures, one for each layer, with a manifest. */
#pragma once

#include "base/folder.h"
#include "format/stack_layout.h"
#include "model/voxels.h"

/* Reads `voxels` to the end, fills the folder and commits it. That removes an earlier job: the
 * layers that its manifest names, and any other file named like one of the new layers. */
int lam_stack_write(lam_folder *folder, lam_voxels *voxels, const lam_stack_layout *layout,
                    lam_error *err);
