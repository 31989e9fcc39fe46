/* The order in which a layer's paths are laid. */
#pragma once

#include "model/slice.h"

/* Reorders and turns paths that lie within valid contours, for little travel. Each island is
 * finished before the next, perimeters first. Loops keep their direction. */
LAM_CHECKED int lam_order_paths(lam_paths *paths, const lam_rings *contours, lam_error *err);
