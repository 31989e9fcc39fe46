/* From the crossings of a layer to its runs, by winding numbers along each row. */
#pragma once

#include "geom/fill.h"
#include "model/layer.h"
#include "voxelize/crossings.h"

/* Scratch space for one thread and one mesh. It starts as zeros. */
typedef struct {
    lam_row_crossings by_column;
    LAM_ARRAY(size_t) column_start, row_start;
    int32_t *winding; /* By body. */
    uint32_t *active; /* The bodies whose winding is not 0. */
    size_t active_count;
    bool met_inside_out; /* A voxel was left empty because its body is `outward_only`. */
} lam_winder;

/* Makes a layer, in which each voxel has the material of the last body that holds its centre
 * and is not cut out there.
 * Puts the crossings in order on the way. */
LAM_CHECKED int lam_wind_layer(lam_winder *winder, lam_row_crossings *crossings,
                               const lam_mesh *mesh, lam_fill fill, const lam_grid *grid,
                               lam_layer *layer, lam_error *err);

void lam_winder_free(lam_winder *winder);
