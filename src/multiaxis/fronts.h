/* The fronts at which a part is growing, and the remaining solid ahead of each. All zero is
 * none.
 *
 * A front is a plane in which the remaining solid rests on deposited material or on the
 * platform. Its caps are the solid's facets in that plane. */
#pragma once

#include "multiaxis/steer.h"

typedef enum {
    LAM_FRONT_LIVE,
    LAM_FRONT_BLOCKED, /* It waits for another front to come up. */
    LAM_FRONT_WAITING, /* It waits for its seam to be built. */
    LAM_FRONT_DONE,
    LAM_FRONT_STUCK,
} lam_front_state;

typedef enum {
    LAM_STUCK_UNSUPPORTED,
    LAM_STUCK_TOO_TILTED,
    LAM_STUCK_TOO_MANY_SPLITS
} lam_stuck_reason;

typedef struct {
    lam_front_state state;
    uint32_t solid;
    uint32_t family; /* The solid that it was made for, which may since have been divided. */
    lam_plane plane;
    uint32_t first, end; /* The layers that it laid last. */
    bool on_platform;
    bool trimmed;   /* Its last layer was trimmed, so it falls short of the part. */
    lam_box box;    /* Of its caps. */
    lam_point size; /* Of its caps, in its plane. */
    size_t caps;
    uint32_t blocks,
        patience; /* How often in a row it was blocked, and how many more wakes it ignores. */

    lam_stuck_reason reason; /* If it is stuck. */
    lam_vec stuck_at;
} lam_front;

typedef struct {
    LAM_ARRAY(lam_front) list;
    LAM_ARRAY(lam_remaining_solid) solids;
    LAM_ARRAY(lam_steer_neighbour) neighbours;
} lam_fronts;

static inline bool lam_front_is_active(const lam_front *front)
{
    return front->state == LAM_FRONT_LIVE || front->state == LAM_FRONT_BLOCKED;
}

/* Adds a front, for caps that already have the next number. */
LAM_CHECKED int lam_fronts_add(lam_fronts *fronts, lam_front front, lam_error *err);

/* Measures the caps of the fronts in a solid. Those with none are done. */
void lam_fronts_measure(lam_fronts *fronts, uint32_t solid);

/* Gives each cap of a front to a front of its own. */
LAM_CHECKED int lam_fronts_separate(lam_fronts *fronts, uint32_t front, lam_error *err);

/* Lets the blocked fronts try again; and with `seams`, starts those whose seam is built. */
void lam_fronts_wake(lam_fronts *fronts, bool seams);

/* The number of the lowest front in a state, or -1. */
int64_t lam_fronts_lowest(const lam_fronts *fronts, lam_front_state state);

/* Lists in `neighbours` the other active fronts of a front's family. */
LAM_CHECKED int lam_fronts_find_neighbours(lam_fronts *fronts, uint32_t front, lam_error *err);

/* Starts a front from laid material, in a solid that has lost its own. Returns 1, or 0 if there is
 * none. */
LAM_CHECKED int lam_fronts_restart(lam_fronts *fronts, lam_error *err);

void lam_fronts_free(lam_fronts *fronts);
