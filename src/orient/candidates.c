#include "orient/candidates.h"

#include "base/pool.h"

enum { SEED_GRAIN = 8 };

typedef struct {
    const lam_judge *judge;
    const lam_seeds *seeds;
    lam_runner *runners;
    lam_care care;
    const lam_descent *descent;
} job;

static int judge_seeds(void *context, lam_chunk piece, lam_error *err)
{
    const job *self = context;
    for (size_t i = piece.first; i < piece.end; i++) {
        const lam_seed *seed = &self->seeds->at[i];
        const int count = seed->ways & LAM_SEED_DOWN ? 2 : 1;
        lam_pose poses[2];
        if (lam_judge_poses(self->judge, piece.worker, self->care, seed->axis, poses, count, err) <
            0)
            return -1;
        for (size_t down = 0; down < (size_t)count; down++)
            self->runners[2 * i + down] = (lam_runner){poses[down], seed->special};
    }
    return 0;
}

int lam_field_enter(lam_field *field, const lam_judge *judge, const lam_seeds *seeds, lam_care care,
                    lam_error *err)
{
    if (LAM_RESERVE(field, field->count + 2 * seeds->count, err) < 0)
        return -1;
    job self = {judge, seeds, field->at + field->count, .care = care};
    if (lam_pool_for(seeds->count, SEED_GRAIN, judge_seeds, &self, err) < 0)
        return -1;
    for (size_t i = 0; i < 2 * seeds->count; i++)
        if (seeds->at[i / 2].ways & (i % 2 ? LAM_SEED_DOWN : LAM_SEED_UP))
            field->at[field->count++] = self.runners[i];
    return 0;
}

static int judge_runner(void *context, lam_chunk piece, lam_error *err)
{
    const job *self = context;
    lam_pose *pose = &self->runners[piece.first].pose;
    return lam_judge_poses(self->judge, piece.worker, self->care, pose->up, pose, 1, err);
}

int lam_field_rejudge(lam_field *field, const lam_judge *judge, lam_care care, lam_error *err)
{
    return lam_pool_for(field->count, 1, judge_runner, &(job){judge, NULL, field->at, .care = care},
                        err);
}

static int compare_poses(const lam_pose *p, const lam_pose *q)
{
    const int order = lam_pose_compare_rank(p, q);
    return order ? order : (p->score > q->score) - (p->score < q->score);
}

static int by_merit(const void *a, const void *b)
{
    const lam_runner *p = a, *q = b;
    int order = compare_poses(&p->pose, &q->pose);
    order = order ? order : q->special - p->special;
    for (int axis = LAM_Z; axis >= LAM_X && !order; axis--)
        order = (p->pose.up.at[axis] < q->pose.up.at[axis]) -
                (p->pose.up.at[axis] > q->pose.up.at[axis]);
    return order;
}

void lam_field_sort(lam_field *field)
{
    if (field->count > 0)
        qsort(field->at, field->count, sizeof *field->at, by_merit);
}

int lam_field_pick(lam_field *to, const lam_field *from, size_t most, double apart,
                   bool special_only, lam_error *err)
{
    const size_t first = to->count;
    const double nearest = cos(lam_radians(apart));
    for (size_t i = 0; i < from->count && to->count - first < most; i++) {
        bool wanted = !special_only || from->at[i].special;
        for (size_t k = first; k < to->count && wanted; k++)
            wanted = lam_dot(to->at[k].pose.up, from->at[i].pose.up) < nearest;
        if (wanted && LAM_PUSH(to, from->at[i], err) < 0)
            return -1;
    }
    return 0;
}

/* A way that works is tried first next time. After each halving the ways are turned, so that in
 * time one of them runs along any valley. */
static int refine_runner(void *context, lam_chunk piece, lam_error *err)
{
    const job *self = context;
    const lam_descent *descent = self->descent;
    lam_runner *runner = &self->runners[piece.first];
    lam_vec heading = lam_any_perpendicular(runner->pose.up);
    double step = lam_radians(descent->first_step);
    for (unsigned tries = 0, misses = 0, streak = 0;
         tries < descent->most_tries && step >= lam_radians(descent->last_step); tries++) {
        const lam_vec up = runner->pose.up, side = lam_unit_vec(lam_cross(up, heading));
        const unsigned swing = (misses + 1) / 2;
        const double angle = 2 * M_PI * swing / descent->probes * (misses % 2 ? 1 : -1);
        const lam_vec way =
            lam_add(lam_scale(lam_cross(side, up), cos(angle)), lam_scale(side, sin(angle)));
        lam_vec probe = lam_unit_vec(lam_add(up, lam_scale(way, step)));
        lam_pose tried;
        const bool allowed = lam_form_steer(&self->judge->goal->form, &probe);
        if (allowed &&
            lam_judge_poses(self->judge, piece.worker, descent->care, probe, &tried, 1, err) < 0)
            return -1;
        if (allowed && lam_distance(probe, up) > step / 50 &&
            compare_poses(&tried, &runner->pose) < 0) {
            *runner = (lam_runner){tried, false};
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

int lam_field_refine(lam_field *field, const lam_judge *judge, const lam_descent *descent,
                     lam_error *err)
{
    return lam_pool_for(field->count, 1, refine_runner,
                        &(job){judge, NULL, field->at, .descent = descent}, err);
}
