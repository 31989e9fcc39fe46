/* A multi-start search over the sphere, from coarse to fine. Many directions are evaluated
 * coarsely, fewer at medium accuracy, and the last few finely. The automatic search also refines
 * the best at each stage. A part that has bases is first tried on those alone. The cost is a few
 * thousand evaluations, most of them coarse. */
#include "orient/search.h"

#include <assert.h>

#include "orient/candidates.h"

enum { SPHERE_AXES = 1500, HULL_FACES_AUTO = 150, HULL_FACES = 5000, LARGEST_FACES = 10 };

/* How many go on from each stage: refined, as they are, and those from the shape as they are. */
static const struct {
    size_t refined, kept, from_shape;
    double min_angle; /* Between those that are refined, in degrees. */
} STAGES[] = {
    [LAM_ACCURACY_COARSE] = {.refined = 32, .kept = 600, .from_shape = 40, .min_angle = 7},
    [LAM_ACCURACY_MEDIUM] = {.refined = 8, .kept = 24, .from_shape = 10, .min_angle = 3},
    [LAM_ACCURACY_FINE] = {.refined = 2, .kept = SIZE_MAX, .from_shape = 0, .min_angle = 3},
};

/* Accuracy, first and last step, probes, tries. */
static const lam_pattern_search SAMPLED_DESCENT[] = {
    [LAM_ACCURACY_COARSE] = {LAM_ACCURACY_COARSE, 2, 0.45, 5, 24},
    [LAM_ACCURACY_MEDIUM] = {LAM_ACCURACY_MEDIUM, 1.2, 0.14, 5, 36},
    [LAM_ACCURACY_FINE] = {LAM_ACCURACY_FINE, 0.4, 0.045, 5, 22},
};

/* Without rays a score is exact and quick, so it is followed much further. */
static const lam_pattern_search EXACT_DESCENT[] = {
    [LAM_ACCURACY_COARSE] = {LAM_ACCURACY_COARSE, 2, 0.02, 7, 100},
    [LAM_ACCURACY_MEDIUM] = {LAM_ACCURACY_MEDIUM, 0.3, 1e-6, 11, 800},
    [LAM_ACCURACY_FINE] = {LAM_ACCURACY_FINE, 0.1, 1e-3, 7, 40},
};

/* Directions within this many degrees are one, and a medium score may be this many margins off. */
static const double SAME = 1e-4, MARGINS_OFF = 10;

static const lam_vec PRESENT = {{0, 0, 1}};

static int seed_everywhere(lam_direction_seeds *seeds, const lam_objective *objective, size_t axes,
                           lam_error *err)
{
    if (lam_seeds_add_sphere(seeds, axes, err) < 0 ||
        lam_seeds_add_shape(seeds, objective, err) < 0)
        return -1;
    return lam_seeds_add_hull(seeds, objective, HULL_FACES_AUTO, LAM_SEED_BOTH, err);
}

/* Each criterion's minimum and maximum is found coarsely, and then confirmed. */
int lam_search_prepare(lam_objective *objective, lam_error *err)
{
    if (lam_goal_only(objective->goal) < LAM_CRITERIA)
        return 0;
    lam_direction_seeds seeds = {0};
    lam_candidates all = {0};
    lam_pose ends[2 * LAM_CRITERIA];
    size_t count = 0;
    int result = seed_everywhere(&seeds, objective, SPHERE_AXES / 2, err);
    lam_seeds_merge(&seeds);
    if (result == 0)
        result = lam_candidates_add(&all, objective, &seeds, LAM_ACCURACY_COARSE, err);
    for (int i = 0; i < 2 * LAM_CRITERIA && result == 0; i++) {
        const lam_pose *end = &all.at[0].pose;
        for (size_t k = 0; k < all.count; k++)
            if ((all.at[k].pose.criteria[i / 2] - end->criteria[i / 2]) * (i % 2 ? 1 : -1) > 0)
                end = &all.at[k].pose;
        if (objective->goal->weights[i / 2] > 0)
            result = lam_objective_evaluate(objective, 0, LAM_ACCURACY_FINE, end->up,
                                            &ends[count++], 1, err);
    }
    if (result == 0)
        lam_objective_scale(objective, ends, count);
    free(all.at);
    free(seeds.at);
    return result;
}

/* The automatic search moves a seed that is just outside what is allowed onto the border. */
static void keep_allowed(lam_direction_seeds *seeds, const lam_form *form, bool project)
{
    size_t kept = 0;
    for (size_t i = 0; i < seeds->count; i++) {
        lam_direction_seed seed = seeds->at[i];
        if (!lam_form_allows(form, seed.axis)) {
            if (!project || !lam_form_project(form, &seed.axis) ||
                lam_distance(seed.axis, seeds->at[i].axis) > lam_radians(4))
                continue;
            seed.from_shape = false;
        }
        seeds->at[kept++] = seed;
    }
    seeds->count = kept;
}

static int add_seeds(lam_candidates *candidates, const lam_objective *objective,
                     lam_direction_seeds *seeds, bool project, lam_accuracy accuracy,
                     lam_error *err)
{
    keep_allowed(seeds, &objective->goal->form, project);
    lam_seeds_merge(seeds);
    const int result = lam_candidates_add(candidates, objective, seeds, accuracy, err);
    free(seeds->at);
    return result;
}

static int start(lam_candidates *candidates, const lam_objective *objective,
                 const lam_search *search, lam_error *err)
{
    lam_direction_seeds seeds = {0};
    int seeded = -1;
    switch (search->kind) {
    case LAM_SEARCH_AUTO:
        seeded = seed_everywhere(&seeds, objective,
                                 SPHERE_AXES / (1U + lam_objective_is_large(objective)), err);
        break;
    case LAM_SEARCH_HULL:
        seeded = lam_seeds_add_hull(&seeds, objective, HULL_FACES, LAM_SEED_UP, err);
        break;
    case LAM_SEARCH_GRID:
        seeded = lam_seeds_add_grid(&seeds, search->step, err);
        break;
    }
    if (seeded == 0)
        return add_seeds(candidates, objective, &seeds, search->kind == LAM_SEARCH_AUTO,
                         LAM_ACCURACY_COARSE, err);
    free(seeds.at);
    return -1;
}

/* Appends the best candidates, refined. On a large mesh fewer are, and the last polish is short. */
static int refine_best(lam_candidates *next, const lam_candidates *candidates,
                       const lam_objective *objective, lam_accuracy accuracy, lam_error *err)
{
    lam_pattern_search descent =
        lam_objective_is_sampled(objective) ? SAMPLED_DESCENT[accuracy] : EXACT_DESCENT[accuracy];
    size_t count = STAGES[accuracy].refined;
    if (lam_objective_is_large(objective) && accuracy == LAM_ACCURACY_FINE)
        descent.max_tries /= 3;
    else if (lam_objective_is_large(objective))
        count /= 2;
    if (lam_candidates_select(next, candidates, count, STAGES[accuracy].min_angle, false, err) < 0)
        return -1;
    return lam_candidates_refine(next, objective, &descent, err);
}

/* The start of a sorted list that could still be as good as `best` at a closer look. */
static lam_candidates promising(lam_candidates candidates, const lam_objective *objective,
                                const lam_pose *best, lam_accuracy accuracy)
{
    const double limit = best->score + MARGINS_OFF * lam_objective_margin(objective, best);
    while (accuracy == LAM_ACCURACY_MEDIUM && candidates.count > 0 &&
           candidates.at[candidates.count - 1].pose.score > limit &&
           lam_pose_compare_rank(&candidates.at[candidates.count - 1].pose, best) >= 0)
        candidates.count--;
    return candidates;
}

/* Ties go to large faces, so those must reach the final whatever noise does to their rank. */
static int add_largest_faces(lam_candidates *next, const lam_objective *objective,
                             const lam_pose *best, lam_error *err)
{
    lam_direction_seeds seeds = {0};
    lam_candidates faces = {0};
    if (lam_seeds_add_hull(&seeds, objective, LARGEST_FACES, LAM_SEED_UP, err) < 0) {
        free(seeds.at);
        return -1;
    }
    int result = add_seeds(&faces, objective, &seeds, false, LAM_ACCURACY_MEDIUM, err);
    lam_candidates_sort(&faces);
    faces = promising(faces, objective, best, LAM_ACCURACY_MEDIUM);
    if (result == 0)
        result = lam_candidates_select(next, &faces, SIZE_MAX, SAME, false, err);
    free(faces.at);
    return result;
}

/* Leaves in `candidates` those that go on, as evaluated at this stage. */
static int run_stage(lam_candidates *candidates, const lam_objective *objective,
                     const lam_search *search, lam_accuracy accuracy, lam_error *err)
{
    assert(candidates->count > 0);
    const bool automatic = search->kind == LAM_SEARCH_AUTO, last = accuracy == LAM_ACCURACY_FINE;
    const size_t distinct = search->wanted + (accuracy == LAM_ACCURACY_COARSE ? 4 : 0);
    lam_candidates next = {0};
    lam_candidates_sort(candidates);
    const lam_pose best = candidates->at[0].pose;
    const lam_candidates likely = promising(*candidates, objective, &best, accuracy);
    int result = -1;
    if (automatic && refine_best(&next, candidates, objective, accuracy, err) < 0)
        goto done;
    const size_t kept = !automatic || last ? STAGES[accuracy].kept : 0;
    if (lam_candidates_select(&next, &likely, kept, SAME, false, err) < 0)
        goto done;
    if (lam_candidates_select(&next, &likely, STAGES[accuracy].from_shape, SAME, true, err) < 0)
        goto done;
    if (!last &&
        lam_candidates_select(&next, candidates, distinct, 1.5 * LAM_DISTINCT, false, err) < 0)
        goto done;
    const bool with_faces = accuracy == LAM_ACCURACY_MEDIUM && search->kind != LAM_SEARCH_GRID;
    if (with_faces && add_largest_faces(&next, objective, &best, err) < 0)
        goto done;
    lam_candidates_sort(&next);
    candidates->count = 0;
    result = lam_candidates_select(candidates, &next, SIZE_MAX, SAME, false, err);
done:
    free(next.at);
    return result;
}

/* Of two poses that are as good, whether the first is to be preferred. */
static bool is_preferred(const lam_objective *objective, const lam_candidate *a,
                         const lam_candidate *b)
{
    if ((a->pose.islands > 0) != (b->pose.islands > 0))
        return b->pose.islands > 0;
    const double gain = a->pose.footing - b->pose.footing;
    if (fabs(gain) > 1e-3 * (a->pose.footing + b->pose.footing) + 1e-4 * objective->area)
        return gain > 0;
    const double saving =
        b->pose.criteria[LAM_SUPPORT_VOLUME] - a->pose.criteria[LAM_SUPPORT_VOLUME];
    return objective->goal->weights[LAM_SUPPORT_VOLUME] == 0 && saving > 0.01 * objective->volume;
}

/* Brings the preferred one of the equally good poses to the front of a sorted list. */
static int break_ties(lam_candidates *candidates, const lam_objective *objective, lam_error *err)
{
    const lam_pose best = candidates->at[0].pose;
    const double as_good = best.score + lam_objective_margin(objective, &best);
    lam_candidates tied = *candidates;
    for (tied.count = 1; tied.count < candidates->count; tied.count++)
        if (candidates->at[tied.count].pose.score > as_good ||
            lam_pose_compare_rank(&candidates->at[tied.count].pose, &best) > 0)
            break;
    if (!lam_objective_is_sampled(objective) &&
        lam_candidates_evaluate(&tied, objective, LAM_ACCURACY_FULL, err) < 0)
        return -1;
    size_t choice = 0;
    for (size_t i = 0; i < tied.count; i++) {
        tied.at[i].pose.footing = lam_footing_area(&objective->footing, tied.at[i].pose.up);
        choice = is_preferred(objective, &tied.at[i], &tied.at[choice]) ? i : choice;
    }
    lam_candidate first = candidates->at[choice];
    lam_pose present;
    if (lam_objective_evaluate(objective, 0, LAM_ACCURACY_FINE, PRESENT, &present, 1, err) < 0)
        return -1;
    const bool acceptable = lam_form_allows(&objective->goal->form, PRESENT) &&
                            lam_pose_compare_rank(&present, &best) <= 0;
    const bool adds_islands = present.islands > 0 && first.pose.islands == 0;
    if (acceptable && !adds_islands && fabs(present.score - best.score) <= as_good - best.score)
        first.pose = present;
    if (LAM_RESERVE(candidates, candidates->count + 1, err) < 0)
        return -1;
    memmove(candidates->at + 1, candidates->at, candidates->count++ * sizeof *candidates->at);
    candidates->at[0] = first;
    return 0;
}

static int report_poses(const lam_candidates *candidates, const lam_objective *objective,
                        size_t wanted, lam_poses *poses, lam_error *err)
{
    lam_candidates chosen = {0};
    int result = lam_candidates_select(&chosen, candidates, wanted, LAM_DISTINCT, false, err);
    if (result == 0)
        result = lam_candidates_evaluate(&chosen, objective, LAM_ACCURACY_FULL, err);
    if (chosen.count > 1)
        lam_candidates_sort(
            &(lam_candidates){.at = chosen.at + 1, .count = chosen.count - 1, .capacity = 0});
    for (size_t i = 0; i < chosen.count && result == 0; i++)
        if (i == 0 || chosen.at[i].pose.overflow == 0)
            result = LAM_PUSH(poses, chosen.at[i].pose, err);
    free(chosen.at);
    return result;
}

static int run_stages(lam_candidates *candidates, const lam_objective *objective,
                      const lam_search *search, lam_error *err)
{
    if (start(candidates, objective, search, err) < 0)
        return -1;
    for (lam_accuracy accuracy = LAM_ACCURACY_COARSE;
         accuracy <= LAM_ACCURACY_FINE && candidates->count > 0; accuracy++) {
        lam_progress(err, "stages", accuracy, LAM_ACCURACY_FULL);
        if (accuracy > LAM_ACCURACY_COARSE &&
            lam_candidates_evaluate(candidates, objective, accuracy, err) < 0)
            return -1;
        if (run_stage(candidates, objective, search, accuracy, err) < 0)
            return -1;
    }
    lam_progress(err, "stages", LAM_ACCURACY_FULL, LAM_ACCURACY_FULL);
    return 0;
}

/* Leaves a sorted list of the best poses on bases, or an empty one if none meets the tolerances,
 * fits the tray and will hold the part. */
static int try_bases(lam_candidates *candidates, const lam_objective *objective, size_t wanted,
                     lam_error *err)
{
    lam_direction_seeds seeds = {0};
    if (lam_seeds_add_bases(&seeds, objective, err) < 0) {
        free(seeds.at);
        return -1;
    }
    keep_allowed(&seeds, &objective->goal->form, false);
    /* The seeds are not merged, as a base and its opposite may differ in the overhang's margin. */
    int result = seeds.count
                     ? lam_candidates_add(candidates, objective, &seeds, LAM_ACCURACY_MEDIUM, err)
                     : 0;
    free(seeds.at);
    lam_candidates_sort(candidates);
    candidates->count = LAM_MIN(candidates->count, STAGES[LAM_ACCURACY_MEDIUM].kept + wanted);
    if (result == 0 && candidates->count > 0)
        result = lam_candidates_evaluate(candidates, objective, LAM_ACCURACY_FINE, err);
    lam_candidates_sort(candidates);
    if (candidates->count > 0 && (candidates->at[0].pose.overflow > 0 ||
                                  candidates->at[0].pose.base_class == LAM_ON_NO_BASE))
        candidates->count = 0;
    return result;
}

int lam_search_run(const lam_objective *objective, const lam_search *search, lam_poses *poses,
                   lam_error *err)
{
    lam_candidates candidates = {0};
    int result = try_bases(&candidates, objective, search->wanted, err);
    if (result == 0 && candidates.count == 0)
        result = run_stages(&candidates, objective, search, err);
    if (result == 0 && candidates.count > 0)
        result = break_ties(&candidates, objective, err);
    if (result == 0 && candidates.count > 0)
        result = report_poses(&candidates, objective, search->wanted, poses, err);
    free(candidates.at);
    return result;
}
