/* The triangles in a cell between eight voxel centres, after Lorensen and Cline, "Marching cubes: a
 * high resolution 3D surface construction algorithm". The table is worked out, not typed in.
 *
 * Bit `axis` of a corner's number says on which side of the cell it lies, and bit `corner` of a
 * case says whether it is solid. Solid corners that are opposite on a face are always kept apart,
 * and no triangle has a side in a face but where the surface passes through it. So neighbouring
 * cells agree, and every edge of the surface has just two triangles. */
#pragma once

#include <stdint.h>

enum { LAM_CUBE_CASES = 256, LAM_CUBE_EDGES = 12, LAM_MAX_CUBE_TRIANGLES = 5 };

/* From a corner, up along an axis. */
typedef struct {
    uint8_t corner, axis;
} lam_cube_edge;

typedef struct {
    uint8_t edge_count, triangle_count;
    lam_cube_edge edges[LAM_CUBE_EDGES];          /* Those that the surface crosses. */
    uint8_t triangles[LAM_MAX_CUBE_TRIANGLES][3]; /* Places in `edges`. */
} lam_cube_case;

void lam_cube_cases_make(lam_cube_case cases[LAM_CUBE_CASES]);
