/* The objective function: the criteria and the score of a part in any pose, at several
 * accuracies. */
#pragma once

#include "orient/bases.h"
#include "orient/criteria.h"
#include "orient/rays.h"

typedef enum {
    LAM_ACCURACY_COARSE,
    LAM_ACCURACY_MEDIUM,
    LAM_ACCURACY_FINE,
    LAM_ACCURACY_FULL
} lam_accuracy;

typedef struct lam_objective_scratch lam_objective_scratch;

typedef struct {
    const lam_goal *goal;
    lam_lod whole, coarse[LAM_ACCURACY_FINE];
    lam_convex hull; /* Of a large mesh, only nearly. */
    lam_vecs normals, some_normals;
    lam_footing_rules footing;
    lam_bases bases; /* None unless the goal needs a footing. */
    double area, volume, diameter;
    bool plain;
    /* A score is the sum of (criterion - from) times factor. */
    double from[LAM_CRITERIA], factor[LAM_CRITERIA];
    lam_objective_scratch *scratch; /* By worker. */
} lam_objective;

/* The mesh is watertight, and fills `box`. Free `objective` afterwards, whatever the result. */
LAM_CHECKED int lam_objective_init(lam_objective *objective, const lam_mesh *mesh, lam_box box,
                                   const lam_goal *goal, bool whole_hull, lam_error *err);
void lam_objective_free(lam_objective *objective);

/* Whether it has coarse levels of detail, because the whole mesh is slow to evaluate. */
bool lam_objective_is_large(const lam_objective *objective);

/* Whether the goal needs rays, which makes scores slow and a little noisy. */
bool lam_objective_is_sampled(const lam_objective *objective);

/* Fills in poses[0] for `up`, and if `count` is 2, poses[1] for its opposite. Short of
 * LAM_ACCURACY_FULL, only the criteria that have weight are found, and a part that needs a footing
 * is kept clear of the overhang limit. */
LAM_CHECKED int lam_objective_evaluate(const lam_objective *objective, unsigned worker,
                                       lam_accuracy accuracy, lam_vec up, lam_pose *poses,
                                       int count, lam_error *err);

/* With several criteria, scales each but form to 0..1 over some poses from all round the sphere. */
void lam_objective_scale(lam_objective *objective, const lam_pose *poses, size_t count);

double lam_objective_score(const lam_objective *objective, const lam_pose *pose);

/* A score within this of the pose's is as good. */
double lam_objective_margin(const lam_objective *objective, const lam_pose *pose);
