/* The staircase error of a raster angle, as the cost that the searches minimize. */
#pragma once

#include "toolpath/angle_problem.h"

/* The end of a line at which the maximum error was found. */
typedef struct {
    size_t layer;
    uint32_t row, rows;
    int side;
    lam_point place;
} lam_angle_worst_case;

typedef struct {
    double degrees;
    double score; /* Past the bound that it was evaluated with, it may be too low. */
    uint64_t lines;
    lam_angle_worst_case worst;
} lam_angle_sample;

enum { LAM_ANGLE_CACHE_SIZE = 24 };

typedef struct {
    const lam_angle_problem *problem;
    lam_angle_sample
        best; /* Of the angles that tie for the minimum score, that with fewest lines. */
    double min_score;
    double noise; /* What the rounding of corners to floats can add to an error. */
    /* The places that were worst at other angles, the latest first. */
    lam_angle_worst_case cache[LAM_ANGLE_CACHE_SIZE];
    size_t cache_count;
    lam_stair_work *work; /* For each thread. */
    unsigned workers;
    lam_stair_error *errors; /* For each layer. */
} lam_angle_cost;

/* Free it even if this fails. */
LAM_CHECKED int lam_angle_cost_start(lam_angle_cost *cost, const lam_angle_problem *problem,
                                     lam_error *err);
void lam_angle_cost_free(lam_angle_cost *cost);

/* Scores an angle, and keeps it if it is the best. It gives up once the score is past `bound` and
 * the angle cannot be the best. */
LAM_CHECKED int lam_angle_evaluate(lam_angle_cost *cost, double degrees, double bound,
                                   lam_angle_sample *sample, lam_error *err);

/* Returns 1 if a worst case is still there at another angle, with an error above `bound`, else 0.
 */
LAM_CHECKED int lam_angle_worst_case_persists(lam_angle_cost *cost,
                                              const lam_angle_worst_case *worst, double degrees,
                                              double bound, lam_error *err);

/* Whether two worst cases are the same end of the same line. */
bool lam_angle_same_worst_case(const lam_angle_cost *cost, const lam_angle_worst_case *a,
                               const lam_angle_worst_case *b);
