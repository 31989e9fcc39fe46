/* Finding a place in a row of runs. */
#pragma once

#include "model/layer.h"

/* The run that holds voxel x, by a binary search. */
static inline const lam_run *lam_row_run_at(lam_row row, uint32_t x)
{
    const lam_run *run = row.begin;
    for (size_t count = lam_row_count(row); count > 1; count -= count / 2)
        run += run[count / 2 - 1].end <= x ? count / 2 : 0;
    return run;
}
