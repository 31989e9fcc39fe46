/* The voxels of one layer whose centres lie in one slice. */
#pragma once

#include "geom/fill.h"
#include "model/slice.h"
#include "voxel/grid_coords.h"
#include "voxel/spans.h"

/* One thread's room to work. All zero is a fresh one, but for the settings. */
typedef struct {
    const lam_grid *grid;
    const lam_grid_coords *coords;
    lam_fill fill;

    LAM_ARRAY(uint64_t) crossings, sorted;
    LAM_ARRAY(size_t) row_ends;
    LAM_ARRAY(lam_span) limits; /* For each row, the voxels between the slice's two faces. */
    lam_spans spans;            /* What has been found. */
} lam_row_filler;

/* For a flat slice, in any layer that it reaches. Ties fall as in voxelize/crossings.h. */
LAM_CHECKED int lam_row_fill_flat(lam_row_filler *work, const lam_slice *slice, lam_error *err);

/* For any other slice, in layer z. `box` holds the slice. */
LAM_CHECKED int lam_row_fill_tilted(lam_row_filler *work, const lam_slice *slice, lam_box box,
                                    uint32_t z, lam_error *err);

/* How much deeper than stated a tilted slice in this box is taken to be. That closes the seam which
 * rounding leaves between it and the slice below. */
double lam_seam_allowance(lam_box box);

void lam_row_filler_free(lam_row_filler *work);
