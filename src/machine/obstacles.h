/* What has been laid, for travel to keep clear of. The newest layer is the current one: it counts
 * where room is measured, but is in nobody's way. */
#pragma once

#include "model/slice.h"

typedef struct {
    const lam_slice *slice;
    lam_vec centre, half[3]; /* A box about its contours and beads, aligned with its own plane. */
} lam_obstacle;

typedef struct {
    LAM_ARRAY(lam_obstacle) layers;
    lam_box box;
    /* How far the first `count` layers reach along `direction`. Most layers ask what the one before
     * did. */
    struct {
        lam_vec direction;
        size_t count;
        double reach;
    } known;
} lam_obstacles;

static inline lam_obstacles lam_obstacles_empty(void)
{
    return (lam_obstacles){.box = lam_box_empty()};
}

/* The slice must have paths, and outlive `laid`. `width` is that of its widest bead. */
LAM_CHECKED int lam_obstacles_add(lam_obstacles *laid, const lam_slice *slice, double width,
                                  lam_error *err);

/* No point p of any layer has a greater p . direction. */
double lam_obstacles_reach(lam_obstacles *laid, lam_vec direction);

/* Whether an earlier layer may be in the way of a cone of this half angle, in degrees, that travels
 * `lift` above the newest layer. */
bool lam_obstacles_block_hop(lam_obstacles *laid, double lift, double nozzle_angle);

/* An earlier layer that the line from a to b passes through, or NULL. The line rises along `up`. */
const lam_slice *lam_obstacles_hit(lam_obstacles *laid, lam_vec a, lam_vec b, lam_vec up);

void lam_obstacles_free(lam_obstacles *laid);
