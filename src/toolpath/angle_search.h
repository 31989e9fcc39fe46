/* The searches for a raster angle, and the judge that both of them ask. */
#pragma once

#include "geom/vec.h"
#include "toolpath/angle.h"

static inline double lam_angle_of(lam_point direction)
{
    return lam_hatch_angle(lam_degrees(atan2(direction.y, direction.x)));
}

/* The end of a line whose error settled a verdict on the maximum. */
typedef struct {
    size_t layer;
    uint32_t row, rows;
    int side;
    lam_point place;
} lam_angle_witness;

typedef struct {
    double degrees;
    double score; /* Past the bound that it was judged by, it may be too low. */
    uint64_t lines;
    lam_angle_witness witness;
} lam_angle_verdict;

enum { LAM_ANGLE_SUSPECTS = 24 };

typedef struct {
    const lam_angle_problem *problem;
    lam_angle_verdict best; /* Of the angles that equal the least score, that with fewest lines. */
    double least;
    double noise; /* What the rounding of corners to floats can add to an error. */
    /* The places that were worst at other angles, the latest first. */
    lam_angle_witness suspects[LAM_ANGLE_SUSPECTS];
    size_t suspect_count;
    lam_stair_work *work; /* For each thread. */
    unsigned workers;
    lam_stair_error *errors; /* For each layer. */
} lam_angle_judge;

/* Free it even if this fails. */
LAM_CHECKED int lam_angle_judge_start(lam_angle_judge *judge, const lam_angle_problem *problem,
                                      lam_error *err);
void lam_angle_judge_free(lam_angle_judge *judge);

/* Scores an angle, and keeps it if it is the best. It gives up once the score is past `bound` and
 * the angle cannot be the best. */
LAM_CHECKED int lam_angle_try(lam_angle_judge *judge, double degrees, double bound,
                              lam_angle_verdict *verdict, lam_error *err);

/* Returns 1 if the witness is still there at another angle, with an error above `bound`, else 0. */
LAM_CHECKED int lam_angle_recall(lam_angle_judge *judge, const lam_angle_witness *witness,
                                 double degrees, double bound, lam_error *err);

/* Whether two witnesses are the same end of the same line. */
bool lam_angle_same_witness(const lam_angle_judge *judge, const lam_angle_witness *a,
                            const lam_angle_witness *b);

/* Each leaves its result in the judge. */
LAM_CHECKED int lam_angle_swarm(lam_angle_judge *judge, lam_error *err);
LAM_CHECKED int lam_angle_optimal(lam_angle_judge *judge, double box_degrees, lam_error *err);
