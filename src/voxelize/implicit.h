/* The solid where an expression in x, y and z is at most 0, as grey voxels. */
#pragma once

#include "model/voxels.h"

/* A voxel's value is the negative of the expression at its centre, and the level is 0. What is not
 * a number is empty. The expression must outlive the source. */
lam_voxels *lam_implicit(const char *expression, const lam_grid *grid, lam_error *err);
