/* The candidate poses of a search. All zero is an empty list. */
#pragma once

#include "orient/seeds.h"

typedef struct {
    lam_pose pose;
    bool from_shape; /* It is just as the part's shape suggested it. */
} lam_candidate;

typedef LAM_ARRAY(lam_candidate) lam_candidates;

/* Evaluates seeds, on all threads, and appends their poses. */
LAM_CHECKED int lam_candidates_add(lam_candidates *candidates, const lam_objective *objective,
                                   const lam_direction_seeds *seeds, lam_accuracy accuracy,
                                   lam_error *err);

/* Evaluates every candidate again. */
LAM_CHECKED int lam_candidates_evaluate(lam_candidates *candidates, const lam_objective *objective,
                                        lam_accuracy accuracy, lam_error *err);

/* From the best down: by rank, and then by score. */
void lam_candidates_sort(lam_candidates *candidates);

/* Appends to `to` the best of a sorted list, up to `max_count`, that are `min_angle` degrees
 * from each other; with `from_shape_only`, of those that the shape suggested. */
LAM_CHECKED int lam_candidates_select(lam_candidates *to, const lam_candidates *from,
                                      size_t max_count, double min_angle, bool from_shape_only,
                                      lam_error *err);

typedef struct {
    lam_accuracy accuracy;
    double first_step, last_step; /* In degrees. */
    unsigned probes;              /* Directions to try before the step is halved. */
    unsigned max_tries;
} lam_pattern_search;

/* Moves each candidate downhill, within the tolerances, by a pattern search. */
LAM_CHECKED int lam_candidates_refine(lam_candidates *candidates, const lam_objective *objective,
                                      const lam_pattern_search *descent, lam_error *err);
