/* Finds narrow space by a morphological opening with a ball: what the ball cannot reach is
 * narrow, unless it is only an edge or a corner. That costs about a dozen dilations. The method
 * along the axes just keeps the short runs, with each axis brought to X in turn. */
#include "analysis/narrow.h"

#include "analysis/ribs.h"
#include "voxel/masks.h"
#include "voxel/morph/ball.h"

enum { MAX_STEPS = 4 };

/* Out of an edge of angle a, a ball gains 1 in radius for every 1 / sin(a / 2) that it moves. This
 * lets pass edges down to 38 degrees, and the corners of a regular tetrahedron. */
static const double SHARPEST = 3.1;

/* No ball reaches into an edge either; but from there a smaller one can move out and grow, step by
 * step. So the cores of what is truly narrow are where a smaller ball fits, and the next larger one
 * fits nowhere near. */
static const lam_volume *find_cores(lam_scope *scope, const lam_ball *ball,
                                    const lam_volume *blocked, const lam_volume *centres,
                                    const lam_volume *unreached)
{
    const int steps = (int)fmin(fmax(1 / (1.5 * ball->grain), 1), MAX_STEPS);
    const double near = SHARPEST * (1.0 / steps + 0.8 * ball->grain);
    const lam_volume *cores = NULL, *larger = centres;
    for (int step = steps - 1; step >= 0; step--) {
        const lam_volume *smaller =
            step ? lam_ball_centres(scope, ball, blocked, (double)step / steps) : unreached;
        const size_t mark = scope->volumes.count;
        const lam_volume *stuck = lam_mask_and(scope, smaller, unreached);
        if (stuck && stuck->filled > 0)
            stuck = lam_mask_minus(scope, stuck, lam_ball_around(scope, ball, larger, near));
        cores = lam_scope_keep(scope, mark, cores ? lam_mask_or(scope, cores, stuck) : stuck);
        if (!cores)
            return NULL;
        larger = smaller;
    }
    return cores;
}

const lam_volume *lam_narrow_for_ball(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                      bool open_outside)
{
    const size_t mark = scope->volumes.count;
    const lam_ball ball = lam_ball_make(lam_scale(widths, 0.5), open_outside);
    const lam_volume *blocked = lam_mask_coarsen(scope, lam_mask_not(scope, space), &ball.cells);
    lam_scope_keep(scope, mark, blocked);
    const lam_volume *centres = lam_ball_centres(scope, &ball, blocked, 1);

    const size_t later = scope->volumes.count;
    const lam_volume *reached =
        lam_volume_refine(scope, lam_ball_swept(scope, &ball, centres), &ball.cells, space);
    const lam_volume *unreached =
        lam_scope_keep(scope, later, lam_mask_minus(scope, space, reached));
    if (!unreached || unreached->filled == 0)
        return lam_scope_keep(scope, mark, unreached);

    lam_regridding plain = ball.cells;
    plain.border_set = false;
    const lam_volume *cores =
        find_cores(scope, &ball, blocked, centres, lam_mask_coarsen(scope, unreached, &plain));
    const lam_volume *near_cores =
        lam_volume_refine(scope, lam_ball_swept(scope, &ball, cores), &ball.cells, space);
    const lam_volume *narrow = lam_mask_and(scope, unreached, near_cores);
    if (!narrow || narrow->filled == unreached->filled)
        return lam_scope_keep(scope, mark, narrow);
    const lam_volume *ribs =
        lam_mask_and(scope, unreached, lam_ribs_find(scope, space, widths, open_outside));
    return lam_scope_keep(scope, mark, narrow->filled ? lam_mask_or(scope, narrow, ribs) : ribs);
}

typedef struct {
    const lam_volume *space;
    double width;
    bool open_outside;
} run_filter;

static int keep_short_runs(const void *context, lam_volume_scratch *scratch, uint32_t z,
                           lam_layer *layer, lam_error *err)
{
    const run_filter *self = context;
    lam_layer *all = lam_volume_read(self->space, z, scratch->buffers, err);
    if (!all)
        return -1;
    lam_layer_swap(layer, all);
    uint32_t start = 0;
    for (lam_run *run = layer->runs.at; run < layer->runs.at + layer->runs.count; run++) {
        const bool endless = self->open_outside && (start == 0 || run->end == layer->width);
        run->value = run->value && !endless && run->end - start < self->width - 1e-6;
        start = run->end == layer->width ? 0 : run->end;
    }
    lam_layer_join_runs(layer);
    return 0;
}

static const lam_volume *short_along_x(lam_scope *scope, const lam_volume *space, double width,
                                       bool open_outside)
{
    if (!space)
        return NULL;
    lam_volume_generator generator = lam_generator_like(space);
    generator.make = keep_short_runs;
    generator.context = &(run_filter){.space = space, .width = width, .open_outside = open_outside};
    return lam_volume_make(scope, &generator);
}

const lam_volume *lam_narrow_along_axes(lam_scope *scope, const lam_volume *space, lam_vec widths,
                                        bool open_outside)
{
    const size_t mark = scope->volumes.count;
    const lam_volume *narrow = short_along_x(scope, space, widths.x, open_outside);
    for (lam_axis axis = LAM_Y; axis <= LAM_Z; axis++) {
        const lam_volume *turned = lam_volume_axis_to_x(scope, space, axis);
        const lam_volume *found = short_along_x(scope, turned, widths.at[axis], open_outside);
        narrow = lam_mask_or(scope, narrow, lam_volume_x_to_axis(scope, found, axis));
        lam_scope_keep(scope, mark, narrow);
    }
    return narrow;
}
