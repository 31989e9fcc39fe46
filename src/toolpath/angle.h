/* The choice of a raster angle, for one layer or for many at once. */
#pragma once

#include "toolpath/angle_problem.h"

/* Gives degrees from 0 up to 180. */
LAM_CHECKED int lam_choose_angle(const lam_angle_problem *problem, double *degrees, lam_error *err);
