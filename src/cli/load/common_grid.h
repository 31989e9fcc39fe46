/* The grid on which two shapes are compared. lamvox-diff(1) gives the rules. */
#pragma once

#include "cli/load/shape.h"

typedef struct {
    lam_grid grid;     /* In the first shape's coordinates. */
    lam_vec shift;     /* From those to the second's. */
    lam_vec tolerance; /* In mm, along each axis. */
} cli_common_grid;

/* `tolerance` may be LAM_UNSET. With `align`, the low corners of the boxes are taken to be one. */
LAM_CHECKED int cli_choose_common_grid(const cli_run *run, const cli_shape shapes[2],
                                       double tolerance, bool align, cli_common_grid *common,
                                       lam_error *err);
