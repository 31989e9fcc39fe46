/* What finding a surface and making its triangles share.
 *
 * Cell (x, y, z) has the centre of voxel (x, y, z) as its highest corner. Its other corners may lie
 * outside the grid, where nothing is solid. A chunk is a lam_cell_header and then words of 32 bits,
 * each a case in the low byte and x above it. Case 0 gives y instead, for the cells that follow.
 * For grey voxels, a cell's word is followed by 16 bits for each edge that its case crosses: how
 * far up the edge, in steps of 1 / LAM_CELL_STEPS. */
#pragma once

#include "base/spool.h"
#include "isosurface/cube_cases.h"
#include "model/grid.h"

enum { LAM_CELL_STEPS = 1 << 16, LAM_CASE_BITS = 8 };

typedef struct {
    uint32_t size; /* Bytes, with this header. */
    uint32_t z, triangles;
} lam_cell_header;

struct lam_isosurface {
    lam_grid grid;
    bool grey;
    lam_cube_case cases[LAM_CUBE_CASES];
    lam_spool *chunks;
    size_t triangles;
};
