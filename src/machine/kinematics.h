/* A trunnion table under a vertical nozzle. formats/gcode.md has the equations. */
#pragma once

#include "geom/affine.h"
#include "model/moves.h"

/* The map from a point of the part to the slide positions that put the tip there. Its rows are the
 * machine's axes as the part sees them, so the last is the tool axis. */
lam_affine lam_table_map(const lam_printer *printer, lam_rotaries rotaries);

/* Whether a direction is so near +Z that the table need not tilt for it. */
bool lam_is_vertical(lam_vec direction);

/* The angles that give a tool axis, in whole thousandths of a degree: of those within the limits,
 * the nearest to `last`, which is NULL at the start. A vertical tool leaves C where it is. */
LAM_CHECKED int lam_table_aim(const lam_printer *printer, lam_vec tool, const lam_rotaries *last,
                              lam_rotaries *rotaries, lam_error *err);

/* Refuses slide positions beyond the limits. */
LAM_CHECKED int lam_slides_check(const lam_printer *printer, lam_vec slides, lam_error *err);
