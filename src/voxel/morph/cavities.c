/* Voids are the connected components of empty space that do not reach the grid's sides. Traps
 * are found in the same way among the places where a ball's centre can be, and are then grown
 * back to the walls. Each size of ball costs a few dilations and labellings. */
#include "voxel/morph/cavities.h"

#include "voxel/components.h"
#include "voxel/masks.h"
#include "voxel/morph/ball.h"
#include "voxel/morph/dilate.h"

/* A chamber may itself be too small for the ball, so it is halved up to this many times. */
enum { MAX_HALVINGS = 3 };

/* From the centre of a ball that lies in the corner of a box, to that corner, and a little more. */
static const double INTO_CORNERS = 1.8;

static bool is_inner(const lam_extent *component, const void *volume)
{
    return lam_extent_is_inner(component, volume, 3);
}

const lam_volume *lam_find_voids(lam_scope *scope, const lam_volume *empty)
{
    return lam_mask_components_where(scope, empty, LAM_CONNECT_FACES, is_inner, empty);
}

/* The centres that the ball cannot leave for the outside. In a channel that it barely fits, centres
 * are scattered, so only groups with some room count. */
static const lam_volume *enclosed_centres(lam_scope *scope, const lam_ball *ball,
                                          const lam_volume *centres)
{
    const lam_volume *inner =
        lam_mask_components_where(scope, centres, LAM_CONNECT_CORNERS, is_inner, centres);
    if (!inner || inner->filled == 0)
        return inner;
    const lam_volume *roomy = lam_mask_erode(scope, inner, lam_scale(ball->radii, ball->grain));
    return lam_mask_components_touching(scope, inner, LAM_CONNECT_CORNERS, roomy);
}

static const lam_volume *traps_for(lam_scope *scope, const lam_volume *solid, const lam_ball *ball)
{
    const lam_volume *blocked = lam_mask_coarsen(scope, solid, &ball->cells);
    const lam_volume *centres = lam_ball_centres(scope, ball, blocked, 1);
    const lam_volume *chambers = enclosed_centres(scope, ball, centres);
    if (chambers && chambers->filled > 0) {
        const lam_volume *drained =
            lam_ball_swept(scope, ball, lam_mask_minus(scope, centres, chambers));
        const lam_volume *around =
            lam_ball_around(scope, ball, chambers, INTO_CORNERS + ball->grain);
        around = lam_mask_minus(scope, around, lam_mask_or(scope, blocked, drained));
        chambers = lam_mask_components_touching(scope, around, LAM_CONNECT_FACES, chambers);
    }
    return lam_volume_refine(scope, chambers, &ball->cells, solid);
}

const lam_volume *lam_find_traps(lam_scope *scope, const lam_volume *solid, lam_vec widths)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *traps = NULL;
    for (int halvings = 0; halvings <= MAX_HALVINGS; halvings++) {
        const lam_ball ball = lam_ball_make(lam_scale(widths, ldexp(0.5, -halvings)), true);
        if (traps && ball.grain > 0.5)
            break;
        const lam_volume *found = traps_for(scope, solid, &ball);
        traps = lam_scope_keep(scope, mark, traps ? lam_mask_or(scope, traps, found) : found);
        if (!traps)
            break;
    }
    return traps;
}
