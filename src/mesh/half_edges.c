/* Sides are filed under their lower vertex, and then sorted by their higher one. */
#include "mesh/half_edges.h"

#include "base/pool.h"
#include "base/sort.h"

enum { GRAIN = 1 << 15 };

typedef struct {
    uint32_t *start; /* Where each vertex's sides begin in `filed`. */
    uint64_t *filed; /* The higher vertex above, the side below. */
    uint32_t *rings;
} job;

static void file_sides(const job *self, const lam_indexed *mesh)
{
    /* Counts stand two places on, so that filling moves each start to where it belongs. */
    for (size_t f = 0; f < mesh->faces.count; f++) {
        const lam_face face = mesh->faces.at[f];
        for (int i = 0; i < 3 && !lam_face_is_collapsed(face); i++)
            self->start[LAM_MIN(face.vertex[i], face.vertex[(i + 1) % 3]) + 2]++;
    }
    for (size_t v = 0; v < mesh->vertices.count; v++)
        self->start[v + 2] += self->start[v + 1];
    for (size_t f = 0; f < mesh->faces.count; f++) {
        const lam_face face = mesh->faces.at[f];
        for (size_t i = 0; i < 3; i++) {
            const uint32_t a = face.vertex[i], b = face.vertex[(i + 1) % 3];
            if (lam_face_is_collapsed(face))
                self->rings[3 * f + i] = LAM_NO_HALF_EDGE;
            else
                self->filed[self->start[LAM_MIN(a, b) + 1]++] =
                    (uint64_t)LAM_MAX(a, b) << 32 | (3 * f + i);
        }
    }
}

static int link_sides(void *context, lam_chunk vertices, lam_error *err)
{
    (void)err;
    const job *self = context;
    for (size_t v = vertices.first; v < vertices.end; v++) {
        uint64_t *sides = self->filed + self->start[v];
        const size_t count = self->start[v + 1] - self->start[v];
        lam_sort_keys(sides, count);
        for (size_t i = 0, first = 0; i < count; i++) {
            const bool last = i + 1 == count || sides[i + 1] >> 32 != sides[i] >> 32;
            self->rings[(uint32_t)sides[i]] = (uint32_t)sides[last ? first : i + 1];
            first = last ? i + 1 : first;
        }
    }
    return 0;
}

uint32_t *lam_edge_rings(const lam_indexed *mesh, lam_error *err)
{
    const size_t sides = 3 * mesh->faces.count;
    job self = {lam_alloc(mesh->vertices.count + 2, sizeof *self.start, err),
                lam_alloc_raw(sides, sizeof *self.filed, err),
                lam_alloc_raw(sides, sizeof *self.rings, err)};
    int result = -1;
    if (self.start && self.filed && self.rings) {
        file_sides(&self, mesh);
        result = lam_pool_for(mesh->vertices.count, GRAIN, link_sides, &self, err);
    }
    free(self.start);
    free(self.filed);
    if (result == 0)
        return self.rings;
    free(self.rings);
    return NULL;
}
