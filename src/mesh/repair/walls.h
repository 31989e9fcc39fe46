/* Telling the two meanings of a face that came both ways round: it is a wall between solids that
 * touch, or the boundary of a solid that was saved two-sided. */
#pragma once

#include "mesh/repair/duplicates.h"

/* After lam_surface_merge_duplicates(), drops the walls and adds them to *dropped. The faces that
 * stay and came both ways round are marked LAM_FACE_TWO_SIDED. */
LAM_CHECKED int lam_surface_drop_walls(lam_surface *surface, const lam_copies *copies,
                                       uint64_t *dropped, lam_error *err);
