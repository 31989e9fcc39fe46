/* The figures of a part in any pose, at several levels of detail. */
#pragma once

#include "orient/bases.h"
#include "orient/criteria.h"
#include "orient/rays.h"

typedef enum { LAM_ROUGHLY, LAM_FAIRLY, LAM_FINELY, LAM_FULLY } lam_care;

typedef struct lam_judge_desk lam_judge_desk;

typedef struct {
    const lam_goal *goal;
    lam_likeness whole, coarse[LAM_FINELY];
    lam_convex hull; /* Of a large mesh, only nearly. */
    lam_vecs normals, some_normals;
    lam_footing_rules footing;
    lam_bases bases; /* None unless the goal needs a footing. */
    double area, volume, diameter;
    bool plain;
    /* A score is the sum of (criterion - from) times factor. */
    double from[LAM_CRITERIA], factor[LAM_CRITERIA];
    lam_judge_desk *desks; /* By worker. */
} lam_judge;

/* The mesh is watertight, and fills `box`. Free `judge` afterwards, whatever the result. */
LAM_CHECKED int lam_judge_open(lam_judge *judge, const lam_mesh *mesh, lam_box box,
                               const lam_goal *goal, bool whole_hull, lam_error *err);
void lam_judge_free(lam_judge *judge);

/* Whether it has coarse likenesses, because the whole mesh is slow to judge. */
bool lam_judge_is_large(const lam_judge *judge);

/* Whether the goal needs rays, which makes scores slow and a little noisy. */
bool lam_judge_is_sampled(const lam_judge *judge);

/* Fills in poses[0] for `up`, and if `count` is 2, poses[1] for its opposite. Short of LAM_FULLY,
 * only the criteria that have weight are found, and a part that needs a footing is kept clear of
 * the overhang limit.
 */
LAM_CHECKED int lam_judge_poses(const lam_judge *judge, unsigned worker, lam_care care, lam_vec up,
                                lam_pose *poses, int count, lam_error *err);

/* With several criteria, scales each but form to 0..1 over some poses from all round the sphere. */
void lam_judge_scale(lam_judge *judge, const lam_pose *poses, size_t count);

double lam_judge_score(const lam_judge *judge, const lam_pose *pose);

/* A score within this of the pose's is as good. */
double lam_judge_margin(const lam_judge *judge, const lam_pose *pose);
