/* The directions that a search starts from. */
#pragma once

#include "orient/objective.h"

/* An axis stands for a direction, its opposite, or both. */
enum { LAM_SEED_UP = 1, LAM_SEED_DOWN = 2, LAM_SEED_BOTH = 3 };

typedef struct {
    lam_vec axis;
    unsigned ways;
    bool special; /* The part's own shape suggests it. */
} lam_seed;

typedef LAM_ARRAY(lam_seed) lam_seeds;

/* Each appends. */
LAM_CHECKED int lam_seed_sphere(lam_seeds *seeds, size_t axes, lam_error *err); /* Evenly spread. */
LAM_CHECKED int lam_seed_grid(lam_seeds *seeds, double degrees,
                              lam_error *err); /* Steps about X, then Y. */

/* The `most` largest faces of the hull, laid down. */
LAM_CHECKED int lam_seed_hull(lam_seeds *seeds, const lam_judge *judge, size_t most, unsigned ways,
                              lam_error *err);

/* Each of the judge's bases, laid down. */
LAM_CHECKED int lam_seed_bases(lam_seeds *seeds, const lam_judge *judge, lam_error *err);

/* Large flat faces laid level or upright, the features' axes, and the corners of what their
 * tolerances allow. */
LAM_CHECKED int lam_seed_shape(lam_seeds *seeds, const lam_judge *judge, lam_error *err);

/* Makes one of the seeds that have the same axis. */
void lam_seeds_merge(lam_seeds *seeds);
