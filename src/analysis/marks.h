/* Marks point something out, and are never material. A voxel holds one value, so a mark's name
 * tells what it hides: "KIND in NAME", or "KIND in empty space". A plain "thin_wall" or "island"
 * hides the first model material, and any other mark empty space. */
#pragma once

#include "voxel/volume.h"

/* Paints a mask onto `volume` as marks of one kind, and adds them to its `materials`. `part` is the
 * volume before it had any marks. */
const lam_volume *lam_volume_mark(lam_scope *scope, const lam_volume *volume,
                                  const lam_volume *part, const lam_volume *mask, const char *kind,
                                  lam_color color, lam_materials *materials);

typedef enum { LAM_ALL_MARKS, LAM_MARKS_ON_MATERIAL } lam_mark_choice;

/* Puts back what those marks hide, with a warning for each. The source is borrowed, as in
 * voxel/recode.h. */
lam_voxels *lam_voxels_unmarked(lam_voxels *marked, lam_mark_choice which, lam_error *err);
