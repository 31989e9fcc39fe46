/* USGS ASCII elevation models, as formats/heights.md describes them. */
#pragma once

#include "base/bytes.h"
#include "model/height_map.h"

/* Whether decoded text starts with a DEM's header. */
bool lam_is_dem(lam_bytes text);

/* Reads a whole file of decoded text into an empty map. Errors do not name the file. */
LAM_CHECKED int lam_dem_decode(lam_height_map *map, lam_bytes text, lam_error *err);
