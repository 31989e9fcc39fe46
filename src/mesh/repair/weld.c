/* Each loose vertex goes to the nearest earlier one that has stayed, so none drifts along a chain.
 */
#include "mesh/repair/weld.h"

#include "base/hash.h"
#include "base/number.h"

#define NONE UINT32_MAX

/* Of the part's diagonal, and of a vertex's shortest open edge. */
static const double ROUNDING = 1e-6, WIDEST_CRACK = 3e-4, EDGE_SHARE = 0.25;

typedef struct {
    const lam_indexed *mesh;
    lam_vec origin;
    double always, at_most; /* Distances: to join regardless, and to join at all. */
    float *shortest;        /* By vertex: its shortest open edge, or 0 if it has none. */
    uint32_t *heads, *next; /* Chains of the vertices that stay, by the hash of their cell. */
    size_t mask;
} welder;

static size_t measure_open_edges(const welder *self, const lam_surface *surface)
{
    size_t loose = 0;
    for (uint32_t side = 0; side < 3 * lam_surface_faces(surface); side++) {
        if (surface->rings[side] != side)
            continue;
        const uint32_t ends[2] = {lam_half_edge_from(self->mesh, side),
                                  lam_half_edge_to(self->mesh, side)};
        const float length = (float)lam_distance(lam_indexed_point(self->mesh, ends[0]),
                                                 lam_indexed_point(self->mesh, ends[1]));
        for (int i = 0; i < 2; i++) {
            float *shortest = &self->shortest[ends[i]];
            loose += *shortest == 0;
            *shortest = *shortest == 0 ? length : fminf(*shortest, length);
        }
    }
    return loose;
}

/* Cells are twice the reach wide, so all that is within reach lies in the cells of the eight
 * corners of the box around a point. */
static uint32_t *chain_at(const welder *self, lam_vec point)
{
    const lam_vec cell = lam_scale(lam_sub(point, self->origin), 0.5 / self->at_most);
    const uint64_t row = lam_hash((uint64_t)(cell.x + 1), (uint64_t)(cell.y + 1));
    return &self->heads[lam_hash(row, (uint64_t)(cell.z + 1)) & self->mask];
}

static uint32_t nearest_stayer(const welder *self, uint32_t vertex)
{
    const lam_vec point = lam_indexed_point(self->mesh, vertex);
    uint32_t nearest = NONE;
    double least = self->at_most;
    for (int corner = 0; corner < 8; corner++) {
        const lam_vec way = lam_xyz(corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1);
        uint32_t other = *chain_at(self, lam_add(point, lam_scale(way, self->at_most)));
        for (; other != NONE; other = self->next[other]) {
            const double distance = lam_distance(point, lam_indexed_point(self->mesh, other));
            const double edge = (double)fminf(self->shortest[vertex], self->shortest[other]);
            if (distance <= least && (distance <= self->always || distance <= EDGE_SHARE * edge)) {
                least = distance;
                nearest = other;
            }
        }
    }
    return nearest;
}

/* Fills `target` with where each vertex goes, and returns how many go elsewhere. */
static uint64_t find_targets(const welder *self, uint32_t *target)
{
    uint64_t moved = 0;
    memset(self->heads, 0xff, (self->mask + 1) * sizeof *self->heads);
    for (uint32_t vertex = 0; vertex < self->mesh->vertices.count; vertex++) {
        target[vertex] = vertex;
        if (self->shortest[vertex] == 0)
            continue;
        const uint32_t nearest = nearest_stayer(self, vertex);
        if (nearest != NONE) {
            target[vertex] = nearest;
            moved++;
        } else {
            uint32_t *head = chain_at(self, lam_indexed_point(self->mesh, vertex));
            self->next[vertex] = *head;
            *head = vertex;
        }
    }
    return moved;
}

static void choose_reach(welder *self, lam_box box, double gap)
{
    const double diagonal = lam_length(lam_box_size(box));
    const double far = lam_box_max_abs(box);
    self->origin = box.min;
    self->always = lam_default(gap, ROUNDING * diagonal + 0x1p-22 * far);
    self->at_most = fmax(self->always, (lam_is_set(gap) ? 1e-15 : WIDEST_CRACK) * diagonal);
}

int lam_surface_weld(lam_surface *surface, double gap, uint64_t *moved, lam_error *err)
{
    const size_t vertices = surface->mesh.vertices.count;
    welder self = {&surface->mesh, .shortest = lam_alloc(vertices, sizeof(float), err)};
    const size_t loose = self.shortest ? measure_open_edges(&self, surface) : 0;
    int result = self.shortest ? 0 : -1;
    uint32_t *target = NULL;
    if (loose > 0) {
        choose_reach(&self, surface->box, gap);
        while (self.mask < 2 * loose)
            self.mask = 2 * self.mask + 1;
        self.heads = lam_alloc_raw(self.mask + 1, sizeof *self.heads, err);
        self.next = lam_alloc_raw(vertices, sizeof *self.next, err);
        target = lam_alloc_raw(vertices, sizeof *target, err);
        result = self.heads && self.next && target ? 0 : -1;
    }
    const uint64_t count = loose > 0 && result == 0 ? find_targets(&self, target) : 0;
    if (count > 0) {
        for (uint32_t face = 0; face < lam_surface_faces(surface); face++)
            for (int i = 0; i < 3; i++)
                surface->mesh.faces.at[face].vertex[i] =
                    target[surface->mesh.faces.at[face].vertex[i]];
        *moved += count;
        result = lam_surface_link(surface, err);
    }
    free(target);
    free(self.next);
    free(self.heads);
    free(self.shortest);
    return result;
}
