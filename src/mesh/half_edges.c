/* Links the half-edges of each edge into a radial cycle. A counting sort groups them by their
 * lower vertex, and each group is then sorted by the higher one, on all threads. The cost is
 * linear in the faces while valences are small. */
#include "mesh/half_edges.h"

#include <assert.h>

#include "base/pool.h"
#include "base/sort.h"

enum { GRAIN = 1 << 15 };

typedef struct {
    uint32_t *start; /* Where each vertex's half-edges begin in `keys`. */
    uint64_t *keys;  /* The higher vertex above, the half-edge below. */
    uint32_t *radial;
} job;

static void sort_by_lower_vertex(const job *self, const lam_indexed *mesh)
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
                self->radial[3 * f + i] = LAM_NO_HALF_EDGE;
            else
                self->keys[self->start[LAM_MIN(a, b) + 1]++] =
                    (uint64_t)LAM_MAX(a, b) << 32 | (3 * f + i);
        }
    }
}

static int link_half_edges(void *context, lam_chunk vertices, lam_error *err)
{
    (void)err;
    const job *self = context;
    for (size_t v = vertices.first; v < vertices.end; v++) {
        uint64_t *half_edges = self->keys + self->start[v];
        const size_t count = self->start[v + 1] - self->start[v];
        lam_sort_keys(half_edges, count);
        for (size_t i = 0, first = 0; i < count; i++) {
            const bool last = i + 1 == count || half_edges[i + 1] >> 32 != half_edges[i] >> 32;
            self->radial[(uint32_t)half_edges[i]] = (uint32_t)half_edges[last ? first : i + 1];
            first = last ? i + 1 : first;
        }
    }
    return 0;
}

uint32_t *lam_radial_cycles(const lam_indexed *mesh, lam_error *err)
{
    const size_t half_edges = 3 * mesh->faces.count;
    assert(half_edges < LAM_NO_HALF_EDGE);
    job self = {.start = lam_alloc(mesh->vertices.count + 2, sizeof *self.start, err),
                .keys = lam_alloc_raw(half_edges, sizeof *self.keys, err),
                .radial = lam_alloc_raw(half_edges, sizeof *self.radial, err)};
    int result = -1;
    if (self.start && self.keys && self.radial) {
        sort_by_lower_vertex(&self, mesh);
        result = lam_pool_for(mesh->vertices.count, GRAIN, link_half_edges, &self, err);
    }
    free(self.start);
    free(self.keys);
    if (result == 0)
        return self.radial;
    free(self.radial);
    return NULL;
}
