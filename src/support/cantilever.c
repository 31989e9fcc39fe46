/* Finds the facets that are too far, within their layer, from any voxel with material under it.
 *
 * A breadth-first search from the backed facets gives each facet its unsupported distance, along
 * 8-connected steps. A pass in the reverse order then marks those past the limit, and the paths
 * that lead to them. Time is linear in the facets. */
#include "support/classify.h"

/* Distances are fixed-point numbers, in which the limit is LIMIT. */
enum { LIMIT = 1 << 20, NEIGHBOURS = 8 };
static const uint32_t UNREACHED = INT32_MAX;
static const uint32_t ON_PATH = 1U << 31; /* Flags a distance: the facet leads to a cantilever. */

static const int STEPS[NEIGHBOURS][2] = {{-1, 0},  {1, 0},  {0, -1}, {0, 1},
                                         {-1, -1}, {1, -1}, {-1, 1}, {1, 1}};

typedef struct {
    const lam_underside_graph *graph;
    uint32_t *distance, *queue;
    uint32_t count; /* In the queue. */
    uint32_t step_length[NEIGHBOURS];
} search;

/* Finds the stacks that stand beside a facet, in its layer. Any may be LAM_NO_FACET. */
static void find_neighbours(const lam_underside_graph *graph, const lam_underside_facet *facet,
                            uint32_t found[NEIGHBOURS])
{
    const uint32_t row = facet->column / graph->width, x = facet->column - row * graph->width;
    for (int k = 0; k < NEIGHBOURS; k++) {
        const uint32_t to_x = x + (uint32_t)STEPS[k][0], to_row = row + (uint32_t)STEPS[k][1];
        const bool in_band = to_x < graph->width && to_row < graph->rows.end - graph->rows.first;
        found[k] = in_band ? lam_underside_at(graph, to_x + to_row * graph->width, facet->z)
                           : LAM_NO_UNDERSIDE;
    }
}

/* Whether a neighbouring stack reaches from below into the facet's layer. */
static bool has_backing(const lam_underside_graph *graph, const lam_underside_facet *facet)
{
    for (int side = 0; side < LAM_UNDERSIDE_SIDES; side++)
        if (facet->next[side] != LAM_NO_UNDERSIDE &&
            graph->facets.at[facet->next[side]].z < facet->z &&
            graph->facets.at[facet->next[side]].top > facet->z)
            return true;
    uint32_t around[NEIGHBOURS];
    find_neighbours(graph, facet, around);
    for (int k = 0; k < NEIGHBOURS; k++)
        if (around[k] != LAM_NO_UNDERSIDE && graph->facets.at[around[k]].z < facet->z)
            return true;
    return false;
}

/* What lies beyond the band is unknown, so its first and last rows count as backed. */
static void seed_search(search *self)
{
    const lam_underside_graph *graph = self->graph;
    const uint32_t last_row = (graph->rows.end - graph->rows.first - 1) * graph->width;
    for (uint32_t i = 0; i < graph->facets.count; i++) {
        const lam_underside_facet *facet = &graph->facets.at[i];
        const bool backed = facet->z == 0 || facet->column < graph->width ||
                            facet->column >= last_row || has_backing(graph, facet);
        self->distance[i] = backed ? 0 : UNREACHED;
        if (backed && facet->z > 0)
            self->queue[self->count++] = i;
    }
}

static void spread_distances(search *self)
{
    for (uint32_t done = 0; done < self->count; done++) {
        const uint32_t here = self->queue[done];
        uint32_t around[NEIGHBOURS];
        find_neighbours(self->graph, &self->graph->facets.at[here], around);
        for (int k = 0; k < NEIGHBOURS; k++) {
            const uint32_t next = around[k];
            if (next == LAM_NO_UNDERSIDE ||
                self->graph->facets.at[next].z != self->graph->facets.at[here].z)
                continue;
            if (self->distance[next] == UNREACHED)
                self->queue[self->count++] = next;
            const uint32_t distance = LAM_MIN(self->distance[here] + self->step_length[k], LIMIT);
            self->distance[next] = LAM_MIN(self->distance[next], distance);
        }
    }
}

static void mark_cantilevers(const search *self, uint8_t *class_of)
{
    for (uint32_t left = self->count; left-- > 0;) {
        const uint32_t here = self->queue[left];
        if (self->distance[here] < LIMIT)
            continue;
        class_of[here] = LAM_SLOPE_SHALLOW;
        uint32_t around[NEIGHBOURS];
        find_neighbours(self->graph, &self->graph->facets.at[here], around);
        for (int k = 0; k < NEIGHBOURS; k++)
            if (around[k] != LAM_NO_UNDERSIDE &&
                self->graph->facets.at[around[k]].z == self->graph->facets.at[here].z &&
                self->distance[around[k]] < (self->distance[here] & ~ON_PATH))
                self->distance[around[k]] |= ON_PATH;
    }
}

void lam_slopes_mark_cantilevers(lam_slope_classes *classes, const lam_underside_graph *graph,
                                 lam_vec pitch, double limit)
{
    search self = {.graph = graph, .distance = classes->marks.at, .queue = classes->queue.at};
    for (int k = 0; k < NEIGHBOURS; k++) {
        const double length = hypot(STEPS[k][0] * pitch.x, STEPS[k][1] * pitch.y);
        self.step_length[k] = (uint32_t)(LIMIT * fmin(length / limit, 1));
    }
    seed_search(&self);
    spread_distances(&self);
    mark_cantilevers(&self, classes->of.at);
}
