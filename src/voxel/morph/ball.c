#include "voxel/morph/ball.h"

#include "voxel/masks.h"
#include "voxel/morph/dilate.h"

enum { LARGEST_RADIUS = 32 };

/* A distance between centres is up to half a cell more than that to the surface between them. */
static const double LENIENCE = 0.25;

lam_ball lam_ball_make(lam_vec radii, bool open_outside)
{
    lam_ball ball = {.cells.border_set = !open_outside};
    for (int axis = 0; axis < 3; axis++) {
        const double factor = fmin(ceil(radii.at[axis] / LARGEST_RADIUS), LAM_MAX_AXIS);
        const double radius = ball.radii.at[axis] = fmin(radii.at[axis] / factor, LARGEST_RADIUS);
        ball.cells.factor[axis] = (uint32_t)factor;
        ball.cells.border[axis] = open_outside ? (uint32_t)radius + 2 : 1;
        ball.grain = fmax(ball.grain, 1 / fmax(radius, 1));
    }
    return ball;
}

const lam_volume *lam_ball_centres(lam_scope *scope, const lam_ball *ball,
                                   const lam_volume *blocked, double share)
{
    const size_t mark = scope->volumes.count;
    lam_vec radii;
    for (int axis = 0; axis < 3; axis++)
        radii.at[axis] = fmax(share * ball->radii.at[axis] - LENIENCE, 0);
    return lam_scope_keep(scope, mark, lam_mask_not(scope, lam_mask_dilate(scope, blocked, radii)));
}

const lam_volume *lam_ball_around(lam_scope *scope, const lam_ball *ball, const lam_volume *cells,
                                  double share)
{
    return lam_mask_dilate(scope, cells, lam_scale(ball->radii, share));
}

const lam_volume *lam_ball_swept(lam_scope *scope, const lam_ball *ball, const lam_volume *centres)
{
    return lam_ball_around(scope, ball, centres, 1 + 1.25 * ball->grain);
}
