/* Vertex welding with a spatial hash, in expected linear time. Each vertex on an open edge goes
 * to the nearest earlier one that was kept, so none drifts along a chain. */
#include "mesh/repair/weld.h"

#include "base/hash.h"
#include "base/number.h"

#define NONE UINT32_MAX

/* Of the part's diagonal, and of a vertex's shortest open edge. */
static const double ROUNDING = 1e-6, MAX_CRACK = 3e-4, EDGE_FRACTION = 0.25;

typedef struct {
    const lam_indexed *mesh;
    lam_vec origin;
    double sure_distance, max_distance; /* Distances: to join regardless, and to join at all. */
    float *shortest;        /* By vertex: its shortest open edge, or 0 if it has none. */
    uint32_t *heads, *next; /* Chains of the vertices that stay, by the hash of their cell. */
    size_t mask;
} welder;

static size_t measure_open_edges(const welder *self, const lam_surface *surface)
{
    size_t open_vertices = 0;
    for (uint32_t half_edge = 0; half_edge < 3 * lam_surface_faces(surface); half_edge++) {
        if (surface->radial[half_edge] != half_edge)
            continue;
        const uint32_t ends[2] = {lam_half_edge_from(self->mesh, half_edge),
                                  lam_half_edge_to(self->mesh, half_edge)};
        const float length = (float)lam_distance(lam_indexed_point(self->mesh, ends[0]),
                                                 lam_indexed_point(self->mesh, ends[1]));
        for (int i = 0; i < 2; i++) {
            float *shortest = &self->shortest[ends[i]];
            open_vertices += *shortest == 0;
            *shortest = *shortest == 0 ? length : fminf(*shortest, length);
        }
    }
    return open_vertices;
}

/* Cells are twice the reach wide, so all that is within reach lies in the cells of the eight
 * corners of the box around a point. */
static uint32_t *chain_at(const welder *self, lam_vec point)
{
    const lam_vec cell = lam_scale(lam_sub(point, self->origin), 0.5 / self->max_distance);
    const uint64_t row = lam_hash((uint64_t)(cell.x + 1), (uint64_t)(cell.y + 1));
    return &self->heads[lam_hash(row, (uint64_t)(cell.z + 1)) & self->mask];
}

static uint32_t nearest_kept(const welder *self, uint32_t vertex)
{
    const lam_vec point = lam_indexed_point(self->mesh, vertex);
    uint32_t nearest = NONE;
    double best = self->max_distance;
    for (int corner = 0; corner < 8; corner++) {
        const lam_vec way = lam_xyz(corner & 1 ? 1 : -1, corner & 2 ? 1 : -1, corner & 4 ? 1 : -1);
        uint32_t other = *chain_at(self, lam_add(point, lam_scale(way, self->max_distance)));
        for (; other != NONE; other = self->next[other]) {
            const double distance = lam_distance(point, lam_indexed_point(self->mesh, other));
            const double edge = (double)fminf(self->shortest[vertex], self->shortest[other]);
            if (distance <= best &&
                (distance <= self->sure_distance || distance <= EDGE_FRACTION * edge)) {
                best = distance;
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
        const uint32_t nearest = nearest_kept(self, vertex);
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

static void choose_distances(welder *self, lam_box box, double gap)
{
    const double diagonal = lam_length(lam_box_size(box));
    const double far = lam_box_max_abs(box);
    self->origin = box.min;
    self->sure_distance = lam_default(gap, ROUNDING * diagonal + 0x1p-22 * far);
    self->max_distance =
        fmax(self->sure_distance, (lam_is_set(gap) ? 1e-15 : MAX_CRACK) * diagonal);
}

static int weld_open_vertices(welder *self, lam_surface *surface, size_t open_vertices,
                              uint64_t *moved, lam_error *err)
{
    const size_t vertices = surface->mesh.vertices.count;
    while (self->mask < 2 * open_vertices)
        self->mask = 2 * self->mask + 1;
    self->heads = lam_alloc_raw(self->mask + 1, sizeof *self->heads, err);
    self->next = lam_alloc_raw(vertices, sizeof *self->next, err);
    if (!self->heads || !self->next)
        return -1;
    uint32_t *target = lam_alloc_raw(vertices, sizeof *target, err);
    if (!target)
        return -1;
    const uint64_t count = find_targets(self, target);
    for (uint32_t face = 0; count > 0 && face < lam_surface_faces(surface); face++) {
        uint32_t *vertex = surface->mesh.faces.at[face].vertex;
        for (int i = 0; i < 3; i++)
            vertex[i] = target[vertex[i]];
    }
    free(target);
    *moved += count;
    return count > 0 ? lam_surface_link(surface, err) : 0;
}

int lam_surface_weld(lam_surface *surface, double gap, uint64_t *moved, lam_error *err)
{
    welder self = {.mesh = &surface->mesh};
    self.shortest = lam_alloc(surface->mesh.vertices.count, sizeof *self.shortest, err);
    if (!self.shortest)
        return -1;
    const size_t open_vertices = measure_open_edges(&self, surface);
    int result = 0;
    if (open_vertices > 0) {
        choose_distances(&self, surface->box, gap);
        result = weld_open_vertices(&self, surface, open_vertices, moved, err);
    }
    free(self.next);
    free(self.heads);
    free(self.shortest);
    return result;
}
