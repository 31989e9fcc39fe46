/* A height map from a USGS DEM or a grey image, told apart by content. */
#pragma once

#include "base/input.h"
#include "model/height_map.h"

/* `map` starts empty, and is the caller's to free whatever the result. */
LAM_CHECKED int lam_heights_read(lam_input *in, lam_height_map *map, lam_error *err);
