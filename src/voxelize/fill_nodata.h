/* Fills the holes in a height map. */
#pragma once

#include "model/height_map.h"

/* Gives a height to every void that no path of voids, along rows and columns, joins to the map's
 * border. Heights stay within those around the hole, and a plane stays a plane. Returns how many
 * samples were filled, or -1. */
LAM_CHECKED int64_t lam_height_map_fill_nodata(lam_height_map *map, lam_error *err);
