/* Evaluates, ranks and refines candidate orientations, on all threads. Refinement is a pattern
 * search on the sphere: it probes some directions round the best so far, and halves its step
 * when none is better. Each probe costs one evaluation of the objective. */
#include "orient/candidates.h"

#include "base/pool.h"

enum { SEED_GRAIN = 8 };

typedef struct {
    const lam_objective *objective;
    const lam_direction_seeds *seeds;
    lam_candidate *candidates;
    lam_accuracy accuracy;
    const lam_pattern_search *descent;
} job;

static int evaluate_seeds(void *context, lam_chunk chunk, lam_error *err)
{
    const job *self = context;
    for (size_t i = chunk.first; i < chunk.end; i++) {
        const lam_direction_seed *seed = &self->seeds->at[i];
        const int count = seed->senses & LAM_SEED_DOWN ? 2 : 1;
        lam_pose poses[2];
        if (lam_objective_evaluate(self->objective, chunk.worker, self->accuracy, seed->axis, poses,
                                   count, err) < 0)
            return -1;
        for (size_t down = 0; down < (size_t)count; down++)
            self->candidates[2 * i + down] =
                (lam_candidate){.pose = poses[down], .from_shape = seed->from_shape};
    }
    return 0;
}

int lam_candidates_add(lam_candidates *candidates, const lam_objective *objective,
                       const lam_direction_seeds *seeds, lam_accuracy accuracy, lam_error *err)
{
    if (LAM_RESERVE(candidates, candidates->count + 2 * seeds->count, err) < 0)
        return -1;
    job self = {.objective = objective,
                .seeds = seeds,
                .candidates = candidates->at + candidates->count,
                .accuracy = accuracy};
    if (lam_pool_for(seeds->count, SEED_GRAIN, evaluate_seeds, &self, err) < 0)
        return -1;
    for (size_t i = 0; i < 2 * seeds->count; i++)
        if (seeds->at[i / 2].senses & (i % 2 ? LAM_SEED_DOWN : LAM_SEED_UP))
            candidates->at[candidates->count++] = self.candidates[i];
    return 0;
}

static int evaluate_candidate(void *context, lam_chunk chunk, lam_error *err)
{
    const job *self = context;
    lam_pose *pose = &self->candidates[chunk.first].pose;
    return lam_objective_evaluate(self->objective, chunk.worker, self->accuracy, pose->up, pose, 1,
                                  err);
}

int lam_candidates_evaluate(lam_candidates *candidates, const lam_objective *objective,
                            lam_accuracy accuracy, lam_error *err)
{
    return lam_pool_for(
        candidates->count, 1, evaluate_candidate,
        &(job){.objective = objective, .candidates = candidates->at, .accuracy = accuracy}, err);
}

static int compare_poses(const lam_pose *p, const lam_pose *q)
{
    const int order = lam_pose_compare_rank(p, q);
    return order ? order : (p->score > q->score) - (p->score < q->score);
}

static int by_rank_and_score(const void *a, const void *b)
{
    const lam_candidate *p = a, *q = b;
    int order = compare_poses(&p->pose, &q->pose);
    order = order ? order : q->from_shape - p->from_shape;
    for (int axis = LAM_Z; axis >= LAM_X && !order; axis--)
        order = (p->pose.up.at[axis] < q->pose.up.at[axis]) -
                (p->pose.up.at[axis] > q->pose.up.at[axis]);
    return order;
}

void lam_candidates_sort(lam_candidates *candidates)
{
    if (candidates->count > 0)
        qsort(candidates->at, candidates->count, sizeof *candidates->at, by_rank_and_score);
}

int lam_candidates_select(lam_candidates *to, const lam_candidates *from, size_t max_count,
                          double min_angle, bool from_shape_only, lam_error *err)
{
    const size_t first = to->count;
    const double nearest = cos(lam_radians(min_angle));
    for (size_t i = 0; i < from->count && to->count - first < max_count; i++) {
        bool wanted = !from_shape_only || from->at[i].from_shape;
        for (size_t k = first; k < to->count && wanted; k++)
            wanted = lam_dot(to->at[k].pose.up, from->at[i].pose.up) < nearest;
        if (wanted && LAM_PUSH(to, from->at[i], err) < 0)
            return -1;
    }
    return 0;
}

/* A direction that works is tried first next time. After each halving the directions are turned,
 * so that in time one of them runs along any valley. */
static int refine_candidate(void *context, lam_chunk chunk, lam_error *err)
{
    const job *self = context;
    const lam_pattern_search *descent = self->descent;
    lam_candidate *candidate = &self->candidates[chunk.first];
    lam_vec heading = lam_any_perpendicular(candidate->pose.up);
    double step = lam_radians(descent->first_step);
    for (unsigned tries = 0, misses = 0, streak = 0;
         tries < descent->max_tries && step >= lam_radians(descent->last_step); tries++) {
        const lam_vec up = candidate->pose.up, side = lam_unit_vec(lam_cross(up, heading));
        const unsigned swing = (misses + 1) / 2;
        const double angle = 2 * M_PI * swing / descent->probes * (misses % 2 ? 1 : -1);
        const lam_vec way =
            lam_add(lam_scale(lam_cross(side, up), cos(angle)), lam_scale(side, sin(angle)));
        lam_vec probe = lam_unit_vec(lam_add(up, lam_scale(way, step)));
        lam_pose tried;
        const bool allowed = lam_form_project(&self->objective->goal->form, &probe);
        if (allowed && lam_objective_evaluate(self->objective, chunk.worker, descent->accuracy,
                                              probe, &tried, 1, err) < 0)
            return -1;
        if (allowed && lam_distance(probe, up) > step / 50 &&
            compare_poses(&tried, &candidate->pose) < 0) {
            *candidate = (lam_candidate){.pose = tried, .from_shape = false};
            heading = way;
            streak = misses ? 0 : streak + 1;
            step = fmin(streak >= 2 ? 2 * step : step, lam_radians(2 * descent->first_step));
            misses = 0;
        } else if (++misses == descent->probes) {
            heading = lam_add(lam_scale(way, 0.92), lam_scale(lam_cross(up, way), 0.39));
            step /= 2;
            misses = streak = 0;
        }
    }
    return 0;
}

int lam_candidates_refine(lam_candidates *candidates, const lam_objective *objective,
                          const lam_pattern_search *descent, lam_error *err)
{
    return lam_pool_for(
        candidates->count, 1, refine_candidate,
        &(job){.objective = objective, .candidates = candidates->at, .descent = descent}, err);
}
