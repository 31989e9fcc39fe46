/* Follows the material down from a facet, layer by layer, always to the voxel nearest to the
 * cone's axis, and fails where that lies outside the cone. Each layer costs a search of a few
 * columns around the last one, and the cone ends at a fixed radius. */
#include "support/cone_test.h"

static const double MAX_RADIUS = 24; /* The cone's last radius, in voxels. */
static const double ROUNDING = 0.9;  /* Voxels. */

typedef struct {
    int64_t x, row;
} column;

typedef struct {
    const lam_underside_graph *graph;
    lam_vec pitch;
    column top;  /* The facet's. */
    column step; /* How far the material may move from one layer to the next. */
} descent;

/* Moves `last` to the material of layer z that is near it, and nearest to the cone's axis.
 * Returns the square of its distance from that, which is infinite if there is none. */
static double step_down(const descent *self, uint32_t z, column *last)
{
    const lam_underside_graph *graph = self->graph;
    const column low = {LAM_MAX(last->x - self->step.x, 0), LAM_MAX(last->row - self->step.row, 0)};
    const column end = {
        LAM_MIN(last->x + self->step.x + 1, graph->width),
        LAM_MIN(last->row + self->step.row + 1, graph->rows.end - graph->rows.first)};
    double min_square = HUGE_VAL;
    for (int64_t row = low.row; row < end.row; row++) {
        const double dy = fdim(fabs((double)(row - self->top.row)), ROUNDING) * self->pitch.y;
        for (int64_t x = low.x; x < end.x; x++) {
            const double dx = fdim(fabs((double)(x - self->top.x)), ROUNDING) * self->pitch.x;
            if (dx * dx + dy * dy < min_square &&
                lam_underside_at(graph, (uint32_t)(x + row * graph->width), z) !=
                    LAM_NO_UNDERSIDE) {
                min_square = dx * dx + dy * dy;
                *last = (column){x, row};
            }
        }
    }
    return min_square;
}

bool lam_cone_test(const lam_underside_graph *graph, const lam_underside_facet *facet,
                   lam_vec pitch, double slope)
{
    const double terrace = pitch.z / slope; /* The cone's growth in one layer, in mm. */
    const descent self = {.graph = graph,
                          .pitch = pitch,
                          .top = {facet->column % graph->width, facet->column / graph->width},
                          .step = {(int64_t)fmin(terrace / pitch.x + 3, graph->width),
                                   (int64_t)fmin(terrace / pitch.y + 3, graph->rows.end)}};
    const uint32_t depth =
        (uint32_t)fmin(ceil(MAX_RADIUS * lam_max_component(pitch) / terrace), facet->z);
    column last = self.top;
    for (uint32_t down = 1; down <= depth; down++)
        if (sqrt(step_down(&self, facet->z - down, &last)) > down * terrace)
            return false;
    return true;
}
