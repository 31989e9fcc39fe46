/* A height map as a solid of one material, with a flat underside at z = 0. */
#pragma once

#include "model/height_map.h"
#include "model/voxels.h"

/* What the user asks for, in mm. */
typedef struct {
    double span;       /* West to east. LAM_UNSET makes the longer side 100 mm. */
    double relief;     /* From the lowest point to the highest. May be LAM_UNSET. */
    double exaggerate; /* Without `relief`, multiplies the heights. LAM_UNSET is 1. */
    double base;       /* Under the lowest point. */
} lam_terrain_options;

/* The model's south-west corner is at the origin, and north is +Y. */
typedef struct {
    const lam_height_map *map;
    lam_vec size;
    double scale, height_scale; /* Millimetres for a unit of the map: across, and up. */
    double lowest, base;
} lam_terrain;

/* `figures` are the map's, which has a valid sample. */
lam_terrain lam_terrain_scaled(const lam_height_map *map, const lam_height_figures *figures,
                               const lam_terrain_options *options);

/* There is material over the cell of each valid sample, up to a height that is bilinear between the
 * valid samples around. The map must outlive the source. */
lam_voxels *lam_terrain_voxels(const lam_terrain *terrain, const lam_grid *grid, lam_error *err);
