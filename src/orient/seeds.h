/* The directions that a search starts from. */
#pragma once

#include "orient/objective.h"

/* An axis stands for a direction, its opposite, or both. */
enum { LAM_SEED_UP = 1, LAM_SEED_DOWN = 2, LAM_SEED_BOTH = 3 };

typedef struct {
    lam_vec axis;
    unsigned senses;
    bool from_shape; /* The part's own shape suggests it. */
} lam_direction_seed;

typedef LAM_ARRAY(lam_direction_seed) lam_direction_seeds;

/* Each appends. */
LAM_CHECKED int lam_seeds_add_sphere(lam_direction_seeds *seeds, size_t axes,
                                     lam_error *err); /* Evenly spread. */
LAM_CHECKED int lam_seeds_add_grid(lam_direction_seeds *seeds, double degrees,
                                   lam_error *err); /* Steps about X, then Y. */

/* The `max_count` largest faces of the hull, laid down. */
LAM_CHECKED int lam_seeds_add_hull(lam_direction_seeds *seeds, const lam_objective *objective,
                                   size_t max_count, unsigned senses, lam_error *err);

/* Each of the objective's bases, laid down. */
LAM_CHECKED int lam_seeds_add_bases(lam_direction_seeds *seeds, const lam_objective *objective,
                                    lam_error *err);

/* Large flat faces laid horizontal or vertical, the features' axes, and the corners of what their
 * tolerances allow. */
LAM_CHECKED int lam_seeds_add_shape(lam_direction_seeds *seeds, const lam_objective *objective,
                                    lam_error *err);

/* Makes one of the seeds that have the same axis. */
void lam_seeds_merge(lam_direction_seeds *seeds);
