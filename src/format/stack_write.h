/* Voxels to pictures, one for each layer, and the files that describe them. */
#pragma once

#include "format/bundle.h"
#include "format/stack_layout.h"
#include "model/voxels.h"

/* Reads `voxels` to the end, fills the bundle and finishes it. In a folder, that removes an earlier
 * job: the files that its manifest names, and any other named like one of the new layers. */
int lam_stack_write(lam_bundle *bundle, lam_voxels *voxels, const lam_stack_layout *layout,
                    lam_error *err);
