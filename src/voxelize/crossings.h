/* Where the rows of a grid pass through triangles. A row is the line through its voxels' centres.
 *
 * The result is exact. A centre on the surface counts as the point just beside it in +X; if that
 * is on the surface too, in +Y; and then in +Z. So boxes hold their low faces and not their high
 * ones, and solids that touch share no voxel and leave none out. */
#pragma once

#include "model/mesh.h"
#include "voxel/grid_coords.h"

/* One crossing: the first voxel past it, its row, its body, and whether the row leaves there. */
typedef uint64_t lam_row_crossing;

enum { LAM_CROSSING_BITS = 20, LAM_CROSSING_LANES = 4 };
_Static_assert(LAM_MAX_AXIS >> LAM_CROSSING_BITS == 0, "an index must fit its field");

static inline uint32_t lam_crossing_x(lam_row_crossing crossing)
{
    return (uint32_t)crossing & ((1U << LAM_CROSSING_BITS) - 1);
}

static inline uint32_t lam_crossing_y(lam_row_crossing crossing)
{
    return lam_crossing_x(crossing >> LAM_CROSSING_BITS);
}

static inline uint32_t lam_crossing_body(lam_row_crossing crossing)
{
    return (uint32_t)(crossing >> 2 * LAM_CROSSING_BITS) & 0x7fffff;
}

/* What it adds to the winding number: 1 going in, -1 going out. */
static inline int32_t lam_crossing_turn(lam_row_crossing crossing)
{
    return 1 - 2 * (int32_t)(crossing >> 63);
}

typedef LAM_ARRAY(lam_row_crossing) lam_row_crossings;

/* Some triangles of a mesh. */
typedef struct {
    const uint32_t *indexes;
    const lam_triangle *copies; /* In the same order; or NULL, to read them from the mesh. */
    size_t count;
} lam_triangle_list;

/* Appends the crossings of some triangles with some layers, in no order. by_layer[0] takes those
 * of the first layer, and LAM_CROSSING_LANES spare lists follow that of the last. */
LAM_CHECKED int lam_cross_triangles(const lam_grid_coords *coords, const lam_mesh *mesh,
                                    lam_triangle_list list, lam_span layers,
                                    lam_row_crossings *by_layer, lam_error *err);
