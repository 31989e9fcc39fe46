#include "orient/objective.h"

#include <assert.h>

#include "base/pool.h"
#include "orient/normals.h"
#include "orient/placement.h"

enum { SAMPLED_NORMALS = 20000, LARGE_MESH = 40000 };

/* By care: the rays across the part, and the faces that a coarse likeness aims at, as a least
 * number and a share of the whole. A small mesh is used whole throughout. */
static const uint32_t RAYS[] = {48, 128, 340, 680};
static const double FACES[LAM_FINELY] = {6000, 30000},
                    FACE_SHARE[LAM_FINELY] = {1.0 / 150, 1.0 / 25};

/* A search would tilt faces to just the overhang angle, so it holds those within this many degrees
 * of it too. Not so on a base of at least this share of the largest, where they are chamfers. */
static const double OVERHANG_MARGIN = 3, MAIN_BASE = 1.0 / 3;

/* A base is small under this share of the largest, or of a face of a cube of the part's volume. */
static const double SMALL_OF_LARGEST = 0.1, SMALL_OF_CUBE = 0.03;

/* With too little footing to stick to the platform, a stable part can lean by so many degrees. */
static const double MIN_TIPPING = 3;

struct lam_judge_desk {
    lam_columns *columns;
    lam_placing_room room;
};

static const lam_likeness *likeness_for(const lam_judge *judge, lam_care care)
{
    const bool coarse = care < LAM_FINELY && judge->coarse[care].mesh.faces.count > 0;
    return coarse ? &judge->coarse[care] : &judge->whole;
}

static int study_faces(lam_judge *judge, lam_error *err)
{
    const lam_indexed *mesh = &judge->whole.mesh;
    if (LAM_RESERVE(&judge->normals, judge->whole.negative_from, err) < 0)
        return -1;
    for (size_t i = 0; i < judge->whole.negative_from; i++) {
        const lam_triangle triangle = lam_indexed_triangle(mesh, mesh->faces.at[i]);
        const lam_vec normal = lam_scale(lam_area_normal(&triangle), 0.5);
        judge->normals.at[judge->normals.count++] = normal;
        judge->area += lam_length(normal);
        judge->volume += lam_dot(normal, lam_corner(&triangle, 0)) / 3;
    }
    judge->volume = fabs(judge->volume);
    if (judge->area == 0)
        return lam_fail(err, LAM_EDATA, "the mesh encloses no volume");
    if (judge->goal->weights[LAM_ROUGHNESS] == 0)
        return 0;
    return lam_facing_sample(&judge->some_normals, &judge->normals, SAMPLED_NORMALS, err);
}

static int simplify(lam_judge *judge, bool whole_hull, lam_error *err)
{
    const double faces = (double)judge->whole.mesh.faces.count;
    lam_vecs points = {0};
    int result = 0;
    for (lam_care care = LAM_ROUGHLY; care < LAM_FINELY && result == 0; care++) {
        const double aim = fmax(FACES[care], FACE_SHARE[care] * faces);
        const double cell = fmax(sqrt(3 * judge->area / aim), 1e-5 * judge->diameter);
        if (lam_judge_is_large(judge))
            result = lam_likeness_coarsen(&judge->coarse[care], &judge->whole, cell,
                                          care == LAM_ROUGHLY && !whole_hull ? &points : NULL, err);
    }
    for (uint32_t i = 0, all = points.count == 0;
         all && i < judge->whole.solid_vertices && result == 0; i++)
        result = LAM_PUSH(&points, lam_indexed_point(&judge->whole.mesh, i), err);
    if (result == 0)
        result = lam_convex_hull(&judge->hull, points.at, points.count, err);
    free(points.at);
    return result;
}

/* The quick way with rays is right if it agrees with the careful one. */
static int try_plain(lam_judge *judge, lam_error *err)
{
    if (judge->goal->overhang < 90 || judge->whole.negative_from < judge->whole.mesh.faces.count)
        return 0;
    lam_column_figures figures[2];
    for (int plain = 0; plain < 2; plain++)
        if (lam_columns_measure(
                judge->desks[0].columns, &judge->whole,
                &(lam_column_rules){
                    .poses = 1, .rays = RAYS[LAM_FAIRLY], .overhang = 90, .plain = plain},
                lam_unit_vec(lam_xyz(3, 5, 7)), &figures[plain], err) < 0)
            return -1;
    judge->plain = fabs(figures[0].support[0] - figures[1].support[0]) < 1e-3 * judge->volume &&
                   fabs(figures[0].contact[0] - figures[1].contact[0]) < 1e-3 * judge->area;
    return 0;
}

/* A face that is a little uneven still prints as a flat first layer. */
static int find_bases(lam_judge *judge, lam_error *err)
{
    judge->footing = (lam_footing_rules){
        .part = &judge->whole, .normals = &judge->normals, .within = 2e-5 * judge->diameter};
    if (!lam_goal_needs_footing(judge->goal))
        return 0;
    const double uneven = fmin(judge->goal->form.layer / 5, 5e-4 * judge->diameter);
    judge->footing.within = fmax(judge->footing.within, uneven);
    return lam_bases_find(&judge->bases, &judge->footing, &judge->hull, judge->volume, err);
}

int lam_judge_open(lam_judge *judge, const lam_mesh *mesh, lam_box box, const lam_goal *goal,
                   bool whole_hull, lam_error *err)
{
    *judge = (lam_judge){.goal = goal, .diameter = lam_length(lam_box_size(box))};
    for (int i = 0; i < LAM_CRITERIA; i++)
        judge->factor[i] = goal->weights[i] == 0 ? 0 : i == LAM_BASE_AREA ? -1 : 1;
    judge->desks = lam_alloc(lam_threads(), sizeof *judge->desks, err);
    if (!judge->desks)
        return -1;
    for (unsigned i = 0; i < lam_threads(); i++)
        if (!(judge->desks[i].columns = lam_columns_new(err)))
            return -1;
    if (lam_likeness_whole(&judge->whole, mesh, lam_box_centre(box), err) < 0 ||
        study_faces(judge, err) < 0 || simplify(judge, whole_hull, err) < 0 ||
        find_bases(judge, err) < 0)
        return -1;
    return try_plain(judge, err);
}

void lam_judge_free(lam_judge *judge)
{
    for (unsigned i = 0; judge->desks && i < lam_threads(); i++) {
        lam_columns_free(judge->desks[i].columns);
        free(judge->desks[i].room.at);
    }
    free(judge->desks);
    lam_indexed_free(&judge->whole.mesh);
    for (size_t i = 0; i < LAM_COUNT(judge->coarse); i++)
        lam_indexed_free(&judge->coarse[i].mesh);
    lam_convex_free(&judge->hull);
    free(judge->bases.at);
    free(judge->normals.at);
    free(judge->some_normals.at);
}

bool lam_judge_is_large(const lam_judge *judge)
{
    return judge->whole.mesh.faces.count > LARGE_MESH;
}

bool lam_judge_is_sampled(const lam_judge *judge)
{
    const double *weights = judge->goal->weights;
    return weights[LAM_SUPPORT_VOLUME] + weights[LAM_CONTACT_AREA] + weights[LAM_BASE_AREA] > 0 ||
           (weights[LAM_TIME] > 0 && lam_time_follows_support(judge->goal->printer));
}

/* The angle under which undersides are held, in a pose that is on `base` or on none. The pose that
 * a part comes in is taken to be meant, like one on a main base. */
static double overhang_for(const lam_judge *judge, lam_care care, const lam_base *base, lam_vec up)
{
    const double overhang = judge->goal->overhang;
    if (care == LAM_FULLY || !lam_goal_needs_footing(judge->goal))
        return overhang;
    if (base &&
        (up.z > cos(LAM_LEVEL_ANGLE) || base->footing >= MAIN_BASE * judge->bases.at[0].footing))
        return overhang;
    return fmin(overhang + OVERHANG_MARGIN, 90);
}

/* A small base on which the part is not stable is as good as none. */
static void set_stance(lam_pose *pose, const lam_judge *judge, const lam_base *base, bool topples,
                       double tipping)
{
    const bool sticks = base && base->footing >= SMALL_OF_CUBE * pow(judge->volume, 2.0 / 3);
    pose->unstable = topples || (!sticks && tipping < MIN_TIPPING);
    if (sticks && base->footing >= SMALL_OF_LARGEST * judge->bases.at[0].footing)
        pose->stance = LAM_ON_BASE;
    else
        pose->stance = base && !pose->unstable ? LAM_ON_SMALL_BASE : LAM_ON_NO_BASE;
}

int lam_judge_poses(const lam_judge *judge, unsigned worker, lam_care care, lam_vec up,
                    lam_pose *poses, int count, lam_error *err)
{
    assert(count == 1 || count == 2);
    const lam_goal *goal = judge->goal;
    lam_judge_desk *desk = &judge->desks[worker];
    const bool all = care == LAM_FULLY, needs_footing = lam_goal_needs_footing(goal);
    const lam_base *const bases[2] = {lam_bases_under(&judge->bases, up),
                                      lam_bases_under(&judge->bases, lam_scale(up, -1))};
    const lam_column_rules rules = {.poses = count,
                                    .rays = RAYS[care],
                                    .overhang = overhang_for(judge, care, bases[0], up),
                                    .plain = judge->plain,
                                    .propped = needs_footing &&
                                               goal->overhang<90, .islands = care> LAM_ROUGHLY,
                                    .within = judge->footing.within};
    lam_column_figures rays = {0};
    const bool cast = all || lam_judge_is_sampled(judge) || (rules.propped && bases[0]);
    if (cast &&
        lam_columns_measure(desk->columns, likeness_for(judge, care), &rules, up, &rays, err) < 0)
        return -1;
    const double cusp =
        !all && goal->weights[LAM_ROUGHNESS] == 0
            ? 0
            : lam_facing_cusp(care < LAM_FINELY ? &judge->some_normals : &judge->normals,
                              judge->area, up);
    /* The hull of a coarse likeness is a little small, which must not let a part pass as fitting.
     */
    const bool exact = care >= LAM_FINELY && lam_judge_is_large(judge);
    const lam_outline outline = {&judge->hull.corners, exact ? &judge->whole : NULL,
                                 judge->diameter};
    for (int down = 0; down < count; down++) {
        lam_pose *pose = &poses[down];
        *pose = (lam_pose){.up = lam_scale(up, down ? -1 : 1),
                           .criteria = {[LAM_SUPPORT_VOLUME] = rays.support[down],
                                        [LAM_CONTACT_AREA] = rays.contact[down],
                                        [LAM_BASE_AREA] = rays.shadow,
                                        [LAM_ROUGHNESS] = goal->form.layer * cusp,
                                        [LAM_FORM] = lam_form_penalty(&goal->form, up)},
                           .islands = rays.islands[down]};
        if (needs_footing)
            set_stance(pose, judge, bases[down], rays.topples[down],
                       cast && rules.propped ? rays.tipping[down] : 90);
        if (all)
            pose->footing = lam_footing(&judge->footing, pose->up);
        const bool placed = all || goal->weights[LAM_HEIGHT] + goal->weights[LAM_TIME] > 0 ||
                            lam_may_not_fit(goal->printer, judge->diameter);
        if (placed && lam_place(pose, &outline, goal, judge->volume, &desk->room, err) < 0)
            return -1;
        pose->score = lam_judge_score(judge, pose);
    }
    return 0;
}

void lam_judge_scale(lam_judge *judge, const lam_pose *poses, size_t count)
{
    const double *weights = judge->goal->weights;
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
        judge->from[i] = i == LAM_FORM ? 0 : i == LAM_BASE_AREA ? high : low;
        judge->factor[i] = range > 0 ? copysign(weights[i] / total / range, judge->factor[i]) : 0;
    }
}

double lam_judge_score(const lam_judge *judge, const lam_pose *pose)
{
    double score = 0;
    for (int i = 0; i < LAM_CRITERIA; i++)
        score += (pose->criteria[i] - judge->from[i]) * judge->factor[i];
    return score;
}

double lam_judge_margin(const lam_judge *judge, const lam_pose *pose)
{
    const double *value = pose->criteria;
    const double margins[LAM_CRITERIA] = {
        [LAM_SUPPORT_VOLUME] = fmax(0.003 * value[LAM_SUPPORT_VOLUME], 0.002 * judge->volume),
        [LAM_CONTACT_AREA] = fmax(0.003 * value[LAM_CONTACT_AREA], 2e-4 * judge->area),
        [LAM_HEIGHT] = 1e-4 * value[LAM_HEIGHT],
        [LAM_BASE_AREA] = 0.002 * value[LAM_BASE_AREA],
        [LAM_ROUGHNESS] = 1e-5 * judge->goal->form.layer,
        [LAM_FORM] = 1e-7,
        [LAM_TIME] = 0.001 * value[LAM_TIME],
    };
    double margin = 0;
    for (int i = 0; i < LAM_CRITERIA; i++)
        margin += margins[i] * fabs(judge->factor[i]);
    return margin;
}
