/* A part on the tray: its height, its turn about Z, whether it fits, and how long it takes. */
#pragma once

#include "orient/criteria.h"
#include "orient/lod.h"

/* Points whose hull is the part's: the vertices of `whole`, or else `corners`. */
typedef struct {
    const lam_vecs *corners;
    const lam_lod *whole;
    double diameter;
} lam_hull_points;

typedef LAM_ARRAY(lam_point) lam_placement_scratch;

bool lam_placement_may_not_fit(const lam_printer *printer, double diameter);
bool lam_time_follows_support(const lam_printer *printer);

/* Fills in the height, time, spin and overflow of a pose that has its direction and support. The
 * part is spun only to make it fit, or to save time that has weight in the goal. */
LAM_CHECKED int lam_placement_find(lam_pose *pose, const lam_hull_points *outline,
                                   const lam_goal *goal, double volume,
                                   lam_placement_scratch *scratch, lam_error *err);
