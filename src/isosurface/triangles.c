/* The second pass of marching cubes: turns spooled cells into triangles, a chunk at a time and
 * on any thread. The cost is linear in the triangles. */
#include "base/simd.h"
#include "isosurface/cells.h"
#include "isosurface/isosurface.h"

/* A position in a cell, in voxels. The fourth number fills a vector. */
typedef struct {
    double at[4];
} position;

typedef struct {
    float at[4];
} point;

/* Positions in voxels are exact, so a vertex comes out the same from each of its four cells. */
static inline lam_triangle *add_cell(const lam_cube_case *cube, position cell, const uint8_t *steps,
                                     const position frame[2], lam_triangle *to)
{
    static const position corners[8] = {{{0, 0, 0}}, {{1, 0, 0}}, {{0, 1, 0}}, {{1, 1, 0}},
                                        {{0, 0, 1}}, {{1, 0, 1}}, {{0, 1, 1}}, {{1, 1, 1}}};
    point points[LAM_CUBE_EDGES];
    for (size_t i = 0; i < cube->edge_count; i++) {
        const position *from = &corners[cube->edges[i].corner];
        const position *direction = &corners[1U << cube->edges[i].axis];
        const double along = steps ? lam_get_le16(steps + 2 * i) / (double)LAM_CELL_STEPS : 0.5;
        for (int k = 0; k < 4; k++)
            points[i].at[k] = (float)(frame[0].at[k] + frame[1].at[k] * (cell.at[k] + from->at[k] +
                                                                         along * direction->at[k]));
    }
    for (size_t i = 0; i < cube->triangle_count; i++, to++)
        for (int corner = 0; corner < 3; corner++)
            memcpy(to->corner[corner], &points[cube->triangles[i][corner]], sizeof to->corner[0]);
    return to;
}

LAM_VECTORIZED static void add_cells(const lam_isosurface *self, lam_bytes chunk, uint32_t z,
                                     lam_triangle *to)
{
    const lam_vec origin = self->grid.origin, pitch = self->grid.pitch;
    const position frame[2] = {{{origin.x, origin.y, origin.z}}, {{pitch.x, pitch.y, pitch.z}}};
    uint32_t y = 0;
    for (const uint8_t *at = chunk.data + sizeof(lam_cell_header); at < chunk.data + chunk.size;) {
        const uint32_t word = lam_get_le32(at), x = word >> LAM_CASE_BITS;
        const lam_cube_case *cube = &self->cases[word % LAM_CUBE_CASES];
        at += sizeof word;
        if (cube->edge_count == 0) {
            y = x;
            continue;
        }
        to = add_cell(cube, (position){{x - 0.5, y - 0.5, z - 0.5}}, self->grey ? at : NULL, frame,
                      to);
        at += self->grey ? sizeof(uint16_t) * cube->edge_count : 0;
    }
}

static int make_chunk(const void *context, size_t index, lam_buffer *scratch,
                      lam_triangles *triangles, lam_error *err)
{
    const lam_isosurface *self = context;
    lam_bytes chunk;
    lam_cell_header header;
    if (lam_spool_get(self->chunks, index, scratch, &chunk, err) < 0)
        return -1;
    memcpy(&header, chunk.data, sizeof header);
    if (LAM_RESERVE(triangles, header.triangles, err) < 0)
        return -1;
    triangles->count = header.triangles;
    add_cells(self, chunk, header.z, triangles->at);
    return 0;
}

lam_mesh_stream lam_isosurface_stream(const lam_isosurface *surface)
{
    return (lam_mesh_stream){.count = surface->triangles,
                             .pieces = lam_spool_count(surface->chunks),
                             .make = make_chunk,
                             .context = surface};
}
