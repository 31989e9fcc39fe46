/* Travel moves of the nozzle between paths, clear of all that is laid. */
#pragma once

#include "machine/obstacles.h"
#include "model/moves.h"

/* The poses to pass in turn. Their `slides` are not filled in, and two may be the same. */
typedef LAM_ARRAY(lam_stance) lam_route;

typedef struct {
    const lam_printer *printer; /* With `machine` and the nozzle's cone all set. */
    double platform;            /* Its height. */
    lam_obstacles laid;
    lam_route route; /* Each function below adds to it. */
} lam_travel;

/* Within a layer that nothing crowds: up the tool axis by the lift, across, and down. */
LAM_CHECKED int lam_travel_hop(lam_travel *travel, const lam_stance *from, const lam_stance *to,
                               lam_error *err);

/* Up the tool axis until all that is laid is behind the tip, across, and down the new axis. If the
 * table has to turn, it does so while the tip keeps outside a sphere about all that is laid. */
LAM_CHECKED int lam_travel_over(lam_travel *travel, const lam_stance *from, const lam_stance *to,
                                lam_error *err);

/* From the clearance down to the first path. */
LAM_CHECKED int lam_travel_enter(lam_travel *travel, const lam_stance *to, lam_error *err);

/* From the last path up to the clearance, and on until the table stands at `rest`. */
LAM_CHECKED int lam_travel_leave(lam_travel *travel, const lam_stance *from, lam_rotaries rest,
                                 lam_error *err);

void lam_travel_free(lam_travel *travel);

static inline bool lam_rotaries_equal(lam_rotaries a, lam_rotaries b)
{
    return a.tilt == b.tilt && a.turn == b.turn;
}
