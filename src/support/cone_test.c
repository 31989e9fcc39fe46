#include "support/cone_test.h"

static const double WIDEST = 24;    /* The cone's last radius, in voxels. */
static const double ROUNDING = 0.9; /* Voxels. */

typedef struct {
    int64_t x, row;
} column;

typedef struct {
    const lam_undersides *net;
    lam_vec pitch;
    column top;  /* The facet's. */
    column step; /* How far the material may move from one layer to the next. */
} descent;

/* Moves `last` to the material of layer z that is near it, and nearest to the cone's axis.
 * Returns the square of its distance from that, which is infinite if there is none. */
static double step_down(const descent *self, uint32_t z, column *last)
{
    const lam_undersides *net = self->net;
    const column low = {LAM_MAX(last->x - self->step.x, 0), LAM_MAX(last->row - self->step.row, 0)};
    const column end = {LAM_MIN(last->x + self->step.x + 1, net->width),
                        LAM_MIN(last->row + self->step.row + 1, net->rows.end - net->rows.first)};
    double least = HUGE_VAL;
    for (int64_t row = low.row; row < end.row; row++) {
        const double dy = fdim(fabs((double)(row - self->top.row)), ROUNDING) * self->pitch.y;
        for (int64_t x = low.x; x < end.x; x++) {
            const double dx = fdim(fabs((double)(x - self->top.x)), ROUNDING) * self->pitch.x;
            if (dx * dx + dy * dy < least &&
                lam_facet_at(net, (uint32_t)(x + row * net->width), z) != LAM_NO_FACET) {
                least = dx * dx + dy * dy;
                *last = (column){x, row};
            }
        }
    }
    return least;
}

bool lam_facet_descends(const lam_undersides *net, const lam_facet *facet, lam_vec pitch,
                        double slope)
{
    const double terrace = pitch.z / slope;
    const descent self = {net,
                          pitch,
                          {facet->column % net->width, facet->column / net->width},
                          {(int64_t)fmin(terrace / pitch.x + 3, net->width),
                           (int64_t)fmin(terrace / pitch.y + 3, net->rows.end)}};
    const uint32_t depth = (uint32_t)fmin(ceil(WIDEST * lam_max_abs(pitch) / terrace), facet->z);
    column last = self.top;
    for (uint32_t down = 1; down <= depth; down++)
        if (sqrt(step_down(&self, facet->z - down, &last)) > down * terrace)
            return false;
    return true;
}
