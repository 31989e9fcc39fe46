/* The objective function of the search: a weighted sum of a pose's criteria. Support and
 * stability come from rays, roughness from the normals, and height and time from the convex
 * hull. A large mesh is evaluated on coarser levels of detail first. One evaluation is linear in
 * the faces of its level plus the rays. */
#include "orient/objective.h"

#include <assert.h>

#include "base/pool.h"
#include "orient/normals.h"
#include "orient/placement.h"

enum { SAMPLED_NORMALS = 20000, LARGE_MESH = 40000 };

/* By accuracy: the rays across the part, and the faces that a coarse level of detail aims at, as
 * a minimum number and a fraction of the whole. A small mesh is used whole throughout. */
static const uint32_t RAYS[] = {48, 128, 340, 680};
static const double FACES[LAM_ACCURACY_FINE] = {6000, 30000},
                    FACE_FRACTION[LAM_ACCURACY_FINE] = {1.0 / 150, 1.0 / 25};

/* A search would tilt faces to just the overhang angle, so it holds those within this many degrees
 * of it too. Not so on a base of at least this fraction of the largest, where they are chamfers. */
static const double OVERHANG_MARGIN = 3, MAIN_BASE = 1.0 / 3;

/* A base is small under this fraction of the largest, or of a face of a cube of the part's
 * volume. */
static const double SMALL_OF_LARGEST = 0.1, SMALL_OF_CUBE = 0.03;

/* With too little footing to stick to the platform, a stable part can lean by so many degrees. */
static const double MIN_TIPPING = 3;

struct lam_objective_scratch {
    lam_columns *columns;
    lam_placement_scratch points;
};

static const lam_lod *lod_for(const lam_objective *objective, lam_accuracy accuracy)
{
    const bool coarse =
        accuracy < LAM_ACCURACY_FINE && objective->coarse[accuracy].mesh.faces.count > 0;
    return coarse ? &objective->coarse[accuracy] : &objective->whole;
}

static int measure_faces(lam_objective *objective, lam_error *err)
{
    const lam_indexed *mesh = &objective->whole.mesh;
    if (LAM_RESERVE(&objective->normals, objective->whole.negative_from, err) < 0)
        return -1;
    for (size_t i = 0; i < objective->whole.negative_from; i++) {
        const lam_triangle triangle = lam_indexed_triangle(mesh, mesh->faces.at[i]);
        const lam_vec normal = lam_scale(lam_area_normal(&triangle), 0.5);
        objective->normals.at[objective->normals.count++] = normal;
        objective->area += lam_length(normal);
        objective->volume += lam_dot(normal, lam_corner(&triangle, 0)) / 3;
    }
    objective->volume = fabs(objective->volume);
    if (objective->area == 0)
        return lam_fail(err, LAM_EDATA, "the mesh encloses no volume");
    if (objective->goal->weights[LAM_ROUGHNESS] == 0)
        return 0;
    return lam_normals_sample(&objective->some_normals, &objective->normals, SAMPLED_NORMALS, err);
}

static int build_lods(lam_objective *objective, bool whole_hull, lam_error *err)
{
    const double faces = (double)objective->whole.mesh.faces.count;
    lam_vecs points = {0};
    int result = 0;
    for (lam_accuracy accuracy = LAM_ACCURACY_COARSE; accuracy < LAM_ACCURACY_FINE && result == 0;
         accuracy++) {
        const double aim = fmax(FACES[accuracy], FACE_FRACTION[accuracy] * faces);
        const double cell = fmax(sqrt(3 * objective->area / aim), 1e-5 * objective->diameter);
        if (lam_objective_is_large(objective))
            result = lam_lod_coarsen(
                &objective->coarse[accuracy], &objective->whole, cell,
                accuracy == LAM_ACCURACY_COARSE && !whole_hull ? &points : NULL, err);
    }
    for (uint32_t i = 0, all = points.count == 0;
         all && i < objective->whole.solid_vertices && result == 0; i++)
        result = LAM_PUSH(&points, lam_indexed_point(&objective->whole.mesh, i), err);
    if (result == 0)
        result = lam_convex_hull(&objective->hull, points.at, points.count, err);
    free(points.at);
    return result;
}

/* Unsorted ("plain") rays are used if they agree with sorted ones in a trial direction. */
static int try_plain(lam_objective *objective, lam_error *err)
{
    if (objective->goal->overhang < 90 ||
        objective->whole.negative_from < objective->whole.mesh.faces.count)
        return 0;
    lam_column_figures figures[2];
    for (int plain = 0; plain < 2; plain++)
        if (lam_columns_measure(
                objective->scratch[0].columns, &objective->whole,
                &(lam_column_rules){
                    .poses = 1, .rays = RAYS[LAM_ACCURACY_MEDIUM], .overhang = 90, .plain = plain},
                lam_unit_vec(lam_xyz(3, 5, 7)), &figures[plain], err) < 0)
            return -1;
    objective->plain =
        fabs(figures[0].support[0] - figures[1].support[0]) < 1e-3 * objective->volume &&
        fabs(figures[0].contact[0] - figures[1].contact[0]) < 1e-3 * objective->area;
    return 0;
}

/* A face that is a little uneven still prints as a flat first layer. */
static int find_bases(lam_objective *objective, lam_error *err)
{
    objective->footing = (lam_footing_rules){.part = &objective->whole,
                                             .normals = &objective->normals,
                                             .within = 2e-5 * objective->diameter};
    if (!lam_goal_needs_footing(objective->goal))
        return 0;
    const double uneven = fmin(objective->goal->form.layer / 5, 5e-4 * objective->diameter);
    objective->footing.within = fmax(objective->footing.within, uneven);
    return lam_bases_find(&objective->bases, &objective->footing, &objective->hull,
                          objective->volume, err);
}

int lam_objective_init(lam_objective *objective, const lam_mesh *mesh, lam_box box,
                       const lam_goal *goal, bool whole_hull, lam_error *err)
{
    *objective = (lam_objective){.goal = goal, .diameter = lam_length(lam_box_size(box))};
    for (int i = 0; i < LAM_CRITERIA; i++)
        if (goal->weights[i] != 0)
            objective->factor[i] = i == LAM_BASE_AREA ? -1 : 1;
    objective->scratch = lam_alloc(lam_threads(), sizeof *objective->scratch, err);
    if (!objective->scratch)
        return -1;
    for (unsigned i = 0; i < lam_threads(); i++)
        if (!(objective->scratch[i].columns = lam_columns_new(err)))
            return -1;
    if (lam_lod_from_mesh(&objective->whole, mesh, lam_box_centre(box), err) < 0)
        return -1;
    if (measure_faces(objective, err) < 0)
        return -1;
    if (build_lods(objective, whole_hull, err) < 0)
        return -1;
    if (find_bases(objective, err) < 0)
        return -1;
    return try_plain(objective, err);
}

void lam_objective_free(lam_objective *objective)
{
    for (unsigned i = 0; objective->scratch && i < lam_threads(); i++) {
        lam_columns_free(objective->scratch[i].columns);
        free(objective->scratch[i].points.at);
    }
    free(objective->scratch);
    lam_indexed_free(&objective->whole.mesh);
    for (size_t i = 0; i < LAM_COUNT(objective->coarse); i++)
        lam_indexed_free(&objective->coarse[i].mesh);
    lam_convex_free(&objective->hull);
    free(objective->bases.at);
    free(objective->normals.at);
    free(objective->some_normals.at);
}

bool lam_objective_is_large(const lam_objective *objective)
{
    return objective->whole.mesh.faces.count > LARGE_MESH;
}

bool lam_objective_is_sampled(const lam_objective *objective)
{
    const double *weights = objective->goal->weights;
    return weights[LAM_SUPPORT_VOLUME] + weights[LAM_SUPPORT_CONTACT] + weights[LAM_BASE_AREA] >
               0 ||
           (weights[LAM_TIME] > 0 && lam_time_follows_support(objective->goal->printer));
}

/* The angle under which undersides are held, in a pose that is on `base` or on none. The pose that
 * a part comes in is taken to be meant, like one on a main base. */
static double overhang_for(const lam_objective *objective, lam_accuracy accuracy,
                           const lam_base *base, lam_vec up)
{
    const double overhang = objective->goal->overhang;
    if (accuracy == LAM_ACCURACY_FULL || !lam_goal_needs_footing(objective->goal))
        return overhang;
    if (base && (up.z > cos(LAM_HORIZONTAL_ANGLE) ||
                 base->footing >= MAIN_BASE * objective->bases.at[0].footing))
        return overhang;
    return fmin(overhang + OVERHANG_MARGIN, 90);
}

/* A small base on which the part is not stable is as good as none. */
static void classify_base(lam_pose *pose, const lam_objective *objective, const lam_base *base,
                          bool topples, double tipping)
{
    const bool sticks = base && base->footing >= SMALL_OF_CUBE * pow(objective->volume, 2.0 / 3);
    pose->unstable = topples || (!sticks && tipping < MIN_TIPPING);
    if (sticks && base->footing >= SMALL_OF_LARGEST * objective->bases.at[0].footing)
        pose->base_class = LAM_ON_BASE;
    else
        pose->base_class = base && !pose->unstable ? LAM_ON_SMALL_BASE : LAM_ON_NO_BASE;
}

int lam_objective_evaluate(const lam_objective *objective, unsigned worker, lam_accuracy accuracy,
                           lam_vec up, lam_pose *poses, int count, lam_error *err)
{
    assert(count == 1 || count == 2);
    const lam_goal *goal = objective->goal;
    lam_objective_scratch *scratch = &objective->scratch[worker];
    const bool all = accuracy == LAM_ACCURACY_FULL, needs_footing = lam_goal_needs_footing(goal);
    const lam_base *const bases[2] = {lam_bases_under(&objective->bases, up),
                                      lam_bases_under(&objective->bases, lam_scale(up, -1))};
    const bool propped = needs_footing && goal->overhang < 90;
    const lam_column_rules rules = {.poses = count,
                                    .rays = RAYS[accuracy],
                                    .overhang = overhang_for(objective, accuracy, bases[0], up),
                                    .plain = objective->plain,
                                    .propped = propped,
                                    .islands = accuracy != LAM_ACCURACY_COARSE,
                                    .within = objective->footing.within};
    lam_column_figures rays = {0};
    const bool cast = all || lam_objective_is_sampled(objective) || (rules.propped && bases[0]);
    if (cast && lam_columns_measure(scratch->columns, lod_for(objective, accuracy), &rules, up,
                                    &rays, err) < 0)
        return -1;
    const lam_vecs *normals =
        accuracy < LAM_ACCURACY_FINE ? &objective->some_normals : &objective->normals;
    double cusp = 0;
    if (all || goal->weights[LAM_ROUGHNESS] != 0)
        cusp = lam_normals_mean_cusp(normals, objective->area, up);
    /* The hull of a coarse level of detail is a little small, which must not let a part pass as
     * fitting.
     */
    const bool exact = accuracy >= LAM_ACCURACY_FINE && lam_objective_is_large(objective);
    const lam_hull_points outline = {.corners = &objective->hull.corners,
                                     .whole = exact ? &objective->whole : NULL,
                                     .diameter = objective->diameter};
    for (int down = 0; down < count; down++) {
        lam_pose *pose = &poses[down];
        *pose = (lam_pose){.up = lam_scale(up, down ? -1 : 1),
                           .criteria = {[LAM_SUPPORT_VOLUME] = rays.support[down],
                                        [LAM_SUPPORT_CONTACT] = rays.contact[down],
                                        [LAM_BASE_AREA] = rays.shadow,
                                        [LAM_ROUGHNESS] = goal->form.layer * cusp,
                                        [LAM_FORM] = lam_form_penalty(&goal->form, up)},
                           .islands = rays.islands[down]};
        if (needs_footing)
            classify_base(pose, objective, bases[down], rays.topples[down],
                          cast && rules.propped ? rays.tipping[down] : 90);
        if (all)
            pose->footing = lam_footing_area(&objective->footing, pose->up);
        const bool placed = all || goal->weights[LAM_HEIGHT] + goal->weights[LAM_TIME] > 0 ||
                            lam_placement_may_not_fit(goal->printer, objective->diameter);
        if (placed &&
            lam_placement_find(pose, &outline, goal, objective->volume, &scratch->points, err) < 0)
            return -1;
        pose->score = lam_objective_score(objective, pose);
    }
    return 0;
}

void lam_objective_scale(lam_objective *objective, const lam_pose *poses, size_t count)
{
    const double *weights = objective->goal->weights;
    double total = 0;
    for (int i = 0; i < LAM_CRITERIA; i++)
        total += weights[i];
    for (int i = 0; i < LAM_CRITERIA; i++) {
        if (weights[i] == 0)
            continue;
        double low = HUGE_VAL, high = -HUGE_VAL;
        for (size_t k = 0; k < count; k++) {
            low = fmin(low, poses[k].criteria[i]);
            high = fmax(high, poses[k].criteria[i]);
        }
        /* A criterion that is the same all round must not have its noise magnified. */
        const double range = i == LAM_FORM ? 1 : fmax(high - low, 0.05 * high);
        const double best = i == LAM_BASE_AREA ? high : low;
        objective->from[i] = i == LAM_FORM ? 0 : best;
        objective->factor[i] =
            range > 0 ? copysign(weights[i] / total / range, objective->factor[i]) : 0;
    }
}

double lam_objective_score(const lam_objective *objective, const lam_pose *pose)
{
    double score = 0;
    for (int i = 0; i < LAM_CRITERIA; i++)
        score += (pose->criteria[i] - objective->from[i]) * objective->factor[i];
    return score;
}

double lam_objective_margin(const lam_objective *objective, const lam_pose *pose)
{
    const double *value = pose->criteria;
    const double margins[LAM_CRITERIA] = {
        [LAM_SUPPORT_VOLUME] = fmax(0.003 * value[LAM_SUPPORT_VOLUME], 0.002 * objective->volume),
        [LAM_SUPPORT_CONTACT] = fmax(0.003 * value[LAM_SUPPORT_CONTACT], 2e-4 * objective->area),
        [LAM_HEIGHT] = 1e-4 * value[LAM_HEIGHT],
        [LAM_BASE_AREA] = 0.002 * value[LAM_BASE_AREA],
        [LAM_ROUGHNESS] = 1e-5 * objective->goal->form.layer,
        [LAM_FORM] = 1e-7,
        [LAM_TIME] = 0.001 * value[LAM_TIME],
    };
    double margin = 0;
    for (int i = 0; i < LAM_CRITERIA; i++)
        margin += margins[i] * fabs(objective->factor[i]);
    return margin;
}
