/* Making neighbouring faces agree on which side is out. */
#pragma once

#include "mesh/surface.h"

/* A sheet is a group of faces joined by edges that have just two. Each sheet takes the
 * orientation that most of its faces have, unless the other fits better where it meets other
 * sheets. A sheet that only stands in the orientation of closing the surface, as a fin or an
 * inner wall does, is dropped; its faces are added to *dropped. */
LAM_CHECKED int lam_surface_orient_faces(lam_surface *surface, uint64_t *dropped, lam_error *err);
