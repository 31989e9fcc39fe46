/* Many directions are judged roughly, fewer fairly, and the last few finely. The automatic search
 * also refines the leaders at each stage. A part that has bases is first tried on those alone. */
#include "orient/search.h"

#include "orient/candidates.h"

enum { SPHERE_AXES = 1500, HULL_FACES_AUTO = 150, HULL_FACES = 5000, LARGEST_FACES = 10 };

/* How many go on from each stage: refined, as they are, and special ones as they are. */
static const struct {
    size_t refined, kept, special;
    double apart;
    lam_descent descent;
} STAGES[] = {
    [LAM_ROUGHLY] = {32, 600, 40, 7, {LAM_ROUGHLY, 2, 0.45, 5, 24}},
    [LAM_FAIRLY] = {8, 24, 10, 3, {LAM_FAIRLY, 1.2, 0.14, 5, 36}},
    [LAM_FINELY] = {2, SIZE_MAX, 0, 3, {LAM_FINELY, 0.4, 0.045, 5, 22}},
};

/* Without rays a score is exact and quick, so it is followed much further. */
static const lam_descent EXACT_DESCENT[] = {
    [LAM_ROUGHLY] = {LAM_ROUGHLY, 2, 0.02, 7, 100},
    [LAM_FAIRLY] = {LAM_FAIRLY, 0.3, 1e-6, 11, 800},
    [LAM_FINELY] = {LAM_FINELY, 0.1, 1e-3, 7, 40},
};

/* Directions within this many degrees are one, and a fair score may be this many margins off. */
static const double SAME = 1e-4, HOPE = 10;

static const lam_vec PRESENT = {{0, 0, 1}};

static int seed_everywhere(lam_seeds *seeds, const lam_judge *judge, size_t axes, lam_error *err)
{
    if (lam_seed_sphere(seeds, axes, err) < 0 || lam_seed_shape(seeds, judge, err) < 0)
        return -1;
    return lam_seed_hull(seeds, judge, HULL_FACES_AUTO, LAM_SEED_BOTH, err);
}

/* Each criterion's least and greatest value is found roughly, and then confirmed. */
int lam_search_prepare(lam_judge *judge, lam_error *err)
{
    if (lam_goal_only(judge->goal) < LAM_CRITERIA)
        return 0;
    lam_seeds seeds = {0};
    lam_field all = {0};
    lam_pose ends[2 * LAM_CRITERIA];
    size_t count = 0;
    int result = seed_everywhere(&seeds, judge, SPHERE_AXES / 2, err);
    lam_seeds_merge(&seeds);
    if (result == 0)
        result = lam_field_enter(&all, judge, &seeds, LAM_ROUGHLY, err);
    for (int i = 0; i < 2 * LAM_CRITERIA && result == 0; i++) {
        const lam_pose *end = &all.at[0].pose;
        for (size_t k = 0; k < all.count; k++)
            if ((all.at[k].pose.criteria[i / 2] - end->criteria[i / 2]) * (i % 2 ? 1 : -1) > 0)
                end = &all.at[k].pose;
        if (judge->goal->weights[i / 2] > 0)
            result = lam_judge_poses(judge, 0, LAM_FINELY, end->up, &ends[count++], 1, err);
    }
    if (result == 0)
        lam_judge_scale(judge, ends, count);
    free(all.at);
    free(seeds.at);
    return result;
}

/* The automatic search moves a seed that is just outside what is allowed onto the border. */
static void keep_allowed(lam_seeds *seeds, const lam_form *form, bool steer)
{
    size_t kept = 0;
    for (size_t i = 0; i < seeds->count; i++) {
        lam_seed seed = seeds->at[i];
        if (!lam_form_allows(form, seed.axis)) {
            if (!steer || !lam_form_steer(form, &seed.axis) ||
                lam_distance(seed.axis, seeds->at[i].axis) > lam_radians(4))
                continue;
            seed.special = false;
        }
        seeds->at[kept++] = seed;
    }
    seeds->count = kept;
}

static int enter(lam_field *field, const lam_judge *judge, lam_seeds *seeds, bool steer,
                 lam_care care, lam_error *err)
{
    keep_allowed(seeds, &judge->goal->form, steer);
    lam_seeds_merge(seeds);
    const int result = lam_field_enter(field, judge, seeds, care, err);
    free(seeds->at);
    return result;
}

static int start(lam_field *field, const lam_judge *judge, const lam_search *search, lam_error *err)
{
    lam_seeds seeds = {0};
    const int seeded =
        search->kind == LAM_SEARCH_AUTO
            ? seed_everywhere(&seeds, judge, SPHERE_AXES / (1U + lam_judge_is_large(judge)), err)
        : search->kind == LAM_SEARCH_HULL
            ? lam_seed_hull(&seeds, judge, HULL_FACES, LAM_SEED_UP, err)
            : lam_seed_grid(&seeds, search->step, err);
    if (seeded == 0)
        return enter(field, judge, &seeds, search->kind == LAM_SEARCH_AUTO, LAM_ROUGHLY, err);
    free(seeds.at);
    return -1;
}

/* Appends the best runners, refined. On a large mesh fewer are, and the last polish is short. */
static int refine_leaders(lam_field *next, const lam_field *field, const lam_judge *judge,
                          lam_care care, lam_error *err)
{
    lam_descent descent = lam_judge_is_sampled(judge) ? STAGES[care].descent : EXACT_DESCENT[care];
    size_t count = STAGES[care].refined;
    if (lam_judge_is_large(judge) && care == LAM_FINELY)
        descent.most_tries /= 3;
    else if (lam_judge_is_large(judge))
        count /= 2;
    if (lam_field_pick(next, field, count, STAGES[care].apart, false, err) < 0)
        return -1;
    return lam_field_refine(next, judge, &descent, err);
}

/* The start of a sorted field that could still be as good as `best` at a closer look. */
static lam_field hopefuls(lam_field field, const lam_judge *judge, const lam_pose *best,
                          lam_care care)
{
    const double bar = best->score + HOPE * lam_judge_margin(judge, best);
    while (care == LAM_FAIRLY && field.count > 0 && field.at[field.count - 1].pose.score > bar &&
           lam_pose_compare_rank(&field.at[field.count - 1].pose, best) >= 0)
        field.count--;
    return field;
}

/* Ties go to large faces, so those must reach the final whatever noise does to their rank. */
static int add_largest_faces(lam_field *next, const lam_judge *judge, const lam_pose *best,
                             lam_error *err)
{
    lam_seeds seeds = {0};
    lam_field faces = {0};
    if (lam_seed_hull(&seeds, judge, LARGEST_FACES, LAM_SEED_UP, err) < 0) {
        free(seeds.at);
        return -1;
    }
    int result = enter(&faces, judge, &seeds, false, LAM_FAIRLY, err);
    lam_field_sort(&faces);
    faces = hopefuls(faces, judge, best, LAM_FAIRLY);
    if (result == 0)
        result = lam_field_pick(next, &faces, SIZE_MAX, SAME, false, err);
    free(faces.at);
    return result;
}

/* Leaves in `field` those that go on, as judged at this stage. */
static int run_stage(lam_field *field, const lam_judge *judge, const lam_search *search,
                     lam_care care, lam_error *err)
{
    const bool automatic = search->kind == LAM_SEARCH_AUTO, last = care == LAM_FINELY;
    const size_t distinct = search->wanted + (care == LAM_ROUGHLY ? 4 : 0);
    lam_field next = {0};
    lam_field_sort(field);
    const lam_pose best = field->at[0].pose;
    const lam_field likely = hopefuls(*field, judge, &best, care);
    int result = -1;
    if ((automatic && refine_leaders(&next, field, judge, care, err) < 0) ||
        ((!automatic || last) &&
         lam_field_pick(&next, &likely, STAGES[care].kept, SAME, false, err) < 0) ||
        lam_field_pick(&next, &likely, STAGES[care].special, SAME, true, err) < 0 ||
        (!last && lam_field_pick(&next, field, distinct, 1.5 * LAM_DISTINCT, false, err) < 0) ||
        (care == LAM_FAIRLY && search->kind != LAM_SEARCH_GRID &&
         add_largest_faces(&next, judge, &best, err) < 0))
        goto done;
    lam_field_sort(&next);
    field->count = 0;
    result = lam_field_pick(field, &next, SIZE_MAX, SAME, false, err);
done:
    free(next.at);
    return result;
}

/* Of two poses that are as good, whether the first is to be preferred. */
static bool is_preferred(const lam_judge *judge, const lam_runner *a, const lam_runner *b)
{
    if ((a->pose.islands > 0) != (b->pose.islands > 0))
        return b->pose.islands > 0;
    const double gain = a->pose.footing - b->pose.footing;
    if (fabs(gain) > 1e-3 * (a->pose.footing + b->pose.footing) + 1e-4 * judge->area)
        return gain > 0;
    const double saving =
        b->pose.criteria[LAM_SUPPORT_VOLUME] - a->pose.criteria[LAM_SUPPORT_VOLUME];
    return judge->goal->weights[LAM_SUPPORT_VOLUME] == 0 && saving > 0.01 * judge->volume;
}

/* Brings the preferred one of the equally good poses to the front of a sorted field. */
static int settle_ties(lam_field *field, const lam_judge *judge, lam_error *err)
{
    const lam_pose best = field->at[0].pose;
    const double as_good = best.score + lam_judge_margin(judge, &best);
    lam_field tied = *field;
    for (tied.count = 1; tied.count < field->count; tied.count++)
        if (field->at[tied.count].pose.score > as_good ||
            lam_pose_compare_rank(&field->at[tied.count].pose, &best) > 0)
            break;
    if (!lam_judge_is_sampled(judge) && lam_field_rejudge(&tied, judge, LAM_FULLY, err) < 0)
        return -1;
    size_t choice = 0;
    for (size_t i = 0; i < tied.count; i++) {
        tied.at[i].pose.footing = lam_footing(&judge->footing, tied.at[i].pose.up);
        choice = is_preferred(judge, &tied.at[i], &tied.at[choice]) ? i : choice;
    }
    lam_runner first = field->at[choice];
    lam_pose present;
    if (lam_judge_poses(judge, 0, LAM_FINELY, PRESENT, &present, 1, err) < 0)
        return -1;
    if (lam_form_allows(&judge->goal->form, PRESENT) &&
        lam_pose_compare_rank(&present, &best) <= 0 &&
        (present.islands == 0 || first.pose.islands > 0) &&
        fabs(present.score - best.score) <= as_good - best.score)
        first.pose = present;
    if (LAM_RESERVE(field, field->count + 1, err) < 0)
        return -1;
    memmove(field->at + 1, field->at, field->count++ * sizeof *field->at);
    field->at[0] = first;
    return 0;
}

static int hand_over(const lam_field *field, const lam_judge *judge, size_t wanted,
                     lam_poses *poses, lam_error *err)
{
    lam_field chosen = {0};
    int result = lam_field_pick(&chosen, field, wanted, LAM_DISTINCT, false, err);
    if (result == 0)
        result = lam_field_rejudge(&chosen, judge, LAM_FULLY, err);
    if (chosen.count > 1)
        lam_field_sort(&(lam_field){chosen.at + 1, chosen.count - 1, 0});
    for (size_t i = 0; i < chosen.count && result == 0; i++)
        if (i == 0 || chosen.at[i].pose.overflow == 0)
            result = LAM_PUSH(poses, chosen.at[i].pose, err);
    free(chosen.at);
    return result;
}

static int run_stages(lam_field *field, const lam_judge *judge, const lam_search *search,
                      lam_error *err)
{
    if (start(field, judge, search, err) < 0)
        return -1;
    for (lam_care care = LAM_ROUGHLY; care <= LAM_FINELY && field->count > 0; care++) {
        lam_progress(err, "stages", care, LAM_FULLY);
        if (care > LAM_ROUGHLY && lam_field_rejudge(field, judge, care, err) < 0)
            return -1;
        if (run_stage(field, judge, search, care, err) < 0)
            return -1;
    }
    lam_progress(err, "stages", LAM_FULLY, LAM_FULLY);
    return 0;
}

/* Leaves a sorted field of the best poses on bases, or an empty one if none meets the tolerances,
 * fits the tray and will hold the part. */
static int try_bases(lam_field *field, const lam_judge *judge, size_t wanted, lam_error *err)
{
    lam_seeds seeds = {0};
    if (lam_seed_bases(&seeds, judge, err) < 0) {
        free(seeds.at);
        return -1;
    }
    keep_allowed(&seeds, &judge->goal->form, false);
    /* The seeds are not merged, as a base and its opposite may differ in the overhang's margin. */
    int result = seeds.count ? lam_field_enter(field, judge, &seeds, LAM_FAIRLY, err) : 0;
    free(seeds.at);
    lam_field_sort(field);
    field->count = LAM_MIN(field->count, STAGES[LAM_FAIRLY].kept + wanted);
    if (result == 0 && field->count > 0)
        result = lam_field_rejudge(field, judge, LAM_FINELY, err);
    lam_field_sort(field);
    if (field->count > 0 &&
        (field->at[0].pose.overflow > 0 || field->at[0].pose.stance == LAM_ON_NO_BASE))
        field->count = 0;
    return result;
}

int lam_search_run(const lam_judge *judge, const lam_search *search, lam_poses *poses,
                   lam_error *err)
{
    lam_field field = {0};
    int result = try_bases(&field, judge, search->wanted, err);
    if (result == 0 && field.count == 0)
        result = run_stages(&field, judge, search, err);
    if (result == 0 && field.count > 0)
        result = settle_ties(&field, judge, err);
    if (result == 0 && field.count > 0)
        result = hand_over(&field, judge, search->wanted, poses, err);
    free(field.at);
    return result;
}
