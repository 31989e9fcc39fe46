/* The searches for a raster angle. */
#pragma once

#include "toolpath/angle_cost.h"

/* Each leaves its result in `cost`. */
LAM_CHECKED int lam_angle_swarm(lam_angle_cost *cost, lam_error *err);
LAM_CHECKED int lam_angle_optimal(lam_angle_cost *cost, double box_degrees, lam_error *err);
