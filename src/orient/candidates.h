/* The poses that are still in the running during a search. All zero is an empty field. */
#pragma once

#include "orient/seeds.h"

typedef struct {
    lam_pose pose;
    bool special; /* It is just as the part's shape suggested it. */
} lam_runner;

typedef LAM_ARRAY(lam_runner) lam_field;

/* Judges seeds, on all threads, and appends their poses. */
LAM_CHECKED int lam_field_enter(lam_field *field, const lam_judge *judge, const lam_seeds *seeds,
                                lam_care care, lam_error *err);

/* Judges every runner again. */
LAM_CHECKED int lam_field_rejudge(lam_field *field, const lam_judge *judge, lam_care care,
                                  lam_error *err);

/* From the best down: by rank, and then by score. */
void lam_field_sort(lam_field *field);

/* Appends to `to` the best of a sorted field, up to `most`, that are `apart` degrees from each
 * other; with `special_only`, of the special ones. */
LAM_CHECKED int lam_field_pick(lam_field *to, const lam_field *from, size_t most, double apart,
                               bool special_only, lam_error *err);

typedef struct {
    lam_care care;
    double first_step, last_step; /* In degrees. */
    unsigned probes;              /* Ways to try before the step is halved. */
    unsigned most_tries;
} lam_descent;

/* Moves each runner downhill, within the tolerances, by a pattern search. */
LAM_CHECKED int lam_field_refine(lam_field *field, const lam_judge *judge,
                                 const lam_descent *descent, lam_error *err);
