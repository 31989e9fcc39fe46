/* Horizontal slices of voxels. */
#pragma once

#include "model/slices.h"
#include "slice/layer_heights.h"
#include "voxel/volume.h"

/* Reads `voxels` to the end, into the scope, and gives a source of one valid slice for each band.
 * `material` is the number of the one to slice, or 0 for all that is filled. The scope and the
 * bands must outlive the source. Bands off the grid are empty.
 *
 * Materials: a nominal slice is the smoothed outline of the layer at its middle, which has the
 * same voxel centres inside it. The others follow the voxels' own edges, round the intersection or
 * the union of the layers that the band overlaps.
 *
 * Grey: the surface is where the values, taken as linear between centres, pass the level. */
lam_slices *lam_slices_from_voxels(lam_scope *scope, lam_voxels *voxels, const lam_bands *bands,
                                   lam_containment containment, uint32_t material, lam_error *err);
