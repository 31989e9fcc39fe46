/* Shapeways' SVX: a zip of images that cut a grid of cubes. formats/stacks.md is the reference.
 */
#pragma once

#include "format/core/format.h"

/* The key of our metadata, whose value is a material's role, colour and name. */
#define LAM_SVX_MATERIAL_KEY "lamvox.material"

/* Densities run from 0 to 255, and the surface is halfway. */
#define LAM_SVX_SURFACE 127.5

LAM_CHECKED int lam_svx_write(lam_output *out, lam_voxels *voxels, lam_error *err);
