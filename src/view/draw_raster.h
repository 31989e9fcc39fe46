/* The staircase error of a layer's fill: its areas over the beads, and a diagram of the largest
 * error in each row beside them, after Ghazanfari et al. */
#pragma once

#include "toolpath/stair_error_fill.h"
#include "view/drawing.h"

/* Before the sketch is opened: makes room for the diagram. */
void lam_reserve_raster_diagram(lam_sketch *sketch);

/* `plane` is the top of the slice whose fill it is. */
LAM_CHECKED int lam_draw_raster(lam_sketch *sketch, const lam_plane *plane,
                                const lam_found_fill *fill, lam_error *err);
