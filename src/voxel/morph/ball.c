/* Where a ball fits, by morphology: its centres are what a dilation of the obstacles leaves
 * free, and the space that it sweeps is their dilation. Cells are coarsened until the radius is
 * at most 32 of them, which bounds the cost of each dilation. */
#include "voxel/morph/ball.h"

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

enum { MAX_RADIUS = 32 };

/* A distance between centres is up to half a cell more than that to the surface between them. */
static const double RADIUS_SLACK = 0.25;

lam_ball lam_ball_make(lam_vec radii, bool open_outside)
{
    lam_ball ball = {.cells.border_set = !open_outside};
    for (int axis = 0; axis < 3; axis++) {
        const double factor = fmin(ceil(radii.at[axis] / MAX_RADIUS), LAM_MAX_AXIS);
        const double radius = fmin(radii.at[axis] / factor, MAX_RADIUS);
        ball.radii.at[axis] = radius;
        ball.cells.factor[axis] = (uint32_t)factor;
        ball.cells.border[axis] = open_outside ? (uint32_t)radius + 2 : 1;
        ball.grain = fmax(ball.grain, 1 / fmax(radius, 1));
    }
    return ball;
}

const lam_volume *lam_ball_centres(lam_scope *scope, const lam_ball *ball,
                                   const lam_volume *blocked, double scale)
{
    const size_t mark = scope->volumes.count;
    lam_vec radii;
    for (int axis = 0; axis < 3; axis++)
        radii.at[axis] = fmax(scale * ball->radii.at[axis] - RADIUS_SLACK, 0);
    return lam_scope_keep(scope, mark, lam_mask_not(scope, lam_mask_dilate(scope, blocked, radii)));
}

const lam_volume *lam_ball_around(lam_scope *scope, const lam_ball *ball, const lam_volume *cells,
                                  double scale)
{
    return lam_mask_dilate(scope, cells, lam_scale(ball->radii, scale));
}

const lam_volume *lam_ball_swept(lam_scope *scope, const lam_ball *ball, const lam_volume *centres)
{
    return lam_ball_around(scope, ball, centres, 1 + 1.25 * ball->grain);
}
