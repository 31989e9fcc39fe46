/* Material that has nothing to stand on while it is built. */
#pragma once

#include "voxel/volume.h"

/* What starts in mid-air, up to where it joins something that stands on the platform; or, if
 * `loose_only`, just what never does. The platform is under the lowest material. */
const lam_volume *lam_islands_find(lam_scope *scope, const lam_volume *solid, bool loose_only);
