/* Form errors, and the directions that tolerances allow. A tolerance limits the cosine c between
 * a feature and the direction: from above for a plane and from below for a cylinder. So the
 * allowed regions of the sphere are bounded by circles. Testing a direction is linear in the
 * features; listing the regions' corners tests each pair of circles, which is cubic. */
#include "orient/form.h"

#include "base/number.h"

/* Limits are aimed at this far inside, and an error this far over is still within. */
static const double AIM = 1e-10, SLACK = 1e-13;

enum { MAX_PROJECTIONS = 24, MAX_CORNERED = 300 };

static bool is_horizontal(const lam_feature *feature, lam_vec up)
{
    return feature->kind == LAM_PLANE &&
           lam_length(lam_cross(feature->direction, up)) < LAM_HORIZONTAL_ANGLE;
}

double lam_feature_error(const lam_feature *feature, double layer, lam_vec up)
{
    if (feature->kind == LAM_CYLINDER)
        return layer * lam_length(lam_cross(feature->direction, up)) + feature->chord;
    return is_horizontal(feature, up) ? 0 : layer * fabs(lam_dot(feature->direction, up));
}

static double excess(const lam_feature *feature, double layer, lam_vec up)
{
    return lam_feature_error(feature, layer, up) - lam_default(feature->tolerance, HUGE_VAL);
}

bool lam_feature_is_ok(const lam_feature *feature, double layer, lam_vec up)
{
    return excess(feature, layer, up) <= SLACK;
}

double lam_form_penalty(const lam_form *form, lam_vec up)
{
    double sum = 0;
    for (const lam_feature *f = form->features; f < form->features + form->count; f++) {
        const double c = lam_dot(f->direction, up);
        if (f->kind == LAM_CYLINDER)
            sum += f->weight * fmax(1 - c * c, 0);
        else if (!is_horizontal(f, up))
            sum += f->weight * (c * c);
    }
    return sum;
}

bool lam_form_allows(const lam_form *form, lam_vec up)
{
    for (size_t i = 0; i < form->count; i++)
        if (!lam_feature_is_ok(&form->features[i], form->layer, up))
            return false;
    return true;
}

static const lam_feature *worst_broken(const lam_form *form, lam_vec up)
{
    const lam_feature *worst = NULL;
    double max_excess = SLACK;
    for (const lam_feature *f = form->features; f < form->features + form->count; f++) {
        const double over = excess(f, form->layer, up);
        worst = over > max_excess ? f : worst;
        max_excess = fmax(max_excess, over);
    }
    return worst;
}

/* The cosine at a feature's limit, or LAM_UNSET if no direction breaks it. */
static double limit_of(const lam_feature *feature, double layer)
{
    const double ratio = fmax((feature->tolerance - feature->chord) / layer * (1 - AIM), 0);
    if (!lam_is_set(feature->tolerance) || feature->tolerance - feature->chord >= layer)
        return LAM_UNSET;
    return feature->kind == LAM_PLANE ? ratio : sqrt(1 - ratio * ratio);
}

/* The direction at a cosine from `axis` that is nearest to `toward`. */
static lam_vec on_circle(lam_vec axis, double cosine, lam_vec toward)
{
    lam_vec across = lam_sub(toward, lam_scale(axis, lam_dot(toward, axis)));
    across = lam_length(across) > 1e-9 ? lam_unit_vec(across) : lam_any_perpendicular(axis);
    return lam_add(lam_scale(axis, cosine), lam_scale(across, sqrt(1 - cosine * cosine)));
}

bool lam_form_project(const lam_form *form, lam_vec *up)
{
    for (int i = 0; i < MAX_PROJECTIONS; i++) {
        const lam_feature *broken = worst_broken(form, *up);
        if (!broken)
            return true;
        const double cosine = lam_default(limit_of(broken, form->layer), 1);
        *up = on_circle(broken->direction, copysign(cosine, lam_dot(broken->direction, *up)), *up);
    }
    return false;
}

static int add_if_allowed(const lam_form *form, lam_vec up, lam_vecs *directions, lam_error *err)
{
    return lam_form_allows(form, up) ? LAM_PUSH(directions, up, err) : 0;
}

/* The two directions at cosine p from a and q from b, if there are any. */
static int add_intersections(const lam_form *form, lam_vec a, double p, lam_vec b, double q,
                             lam_vecs *directions, lam_error *err)
{
    const lam_vec normal = lam_cross(a, b);
    const double sine2 = lam_dot(normal, normal), cosine = lam_dot(a, b);
    if (sine2 < 1e-12)
        return 0;
    const lam_vec foot =
        lam_add(lam_scale(a, (p - q * cosine) / sine2), lam_scale(b, (q - p * cosine) / sine2));
    const double rise = sqrt((1 - lam_dot(foot, foot)) / sine2);
    for (int side = -1; side <= 1 && rise >= 0; side += 2)
        if (add_if_allowed(form, lam_unit_vec(lam_add(foot, lam_scale(normal, side * rise))),
                           directions, err) < 0)
            return -1;
    return 0;
}

int lam_form_corners(const lam_form *form, lam_vecs *directions, lam_error *err)
{
    for (size_t i = 0; i < form->count; i++) {
        const lam_feature *a = &form->features[i];
        const double p = limit_of(a, form->layer);
        if (add_if_allowed(form, a->direction, directions, err) < 0)
            return -1;
        if (!lam_is_set(p))
            continue;
        if (add_if_allowed(form, on_circle(a->direction, p, a->direction), directions, err) < 0)
            return -1;
        for (const lam_feature *b = form->features; b < a && i < MAX_CORNERED; b++) {
            const double q = limit_of(b, form->layer);
            for (int side = -1; side <= 1 && lam_is_set(q); side += 2)
                if (add_intersections(form, a->direction, p, b->direction, side * q, directions,
                                      err) < 0)
                    return -1;
        }
    }
    return 0;
}

/* A few features at a time, with where each stands in the whole list. */
typedef struct {
    lam_feature at[MAX_CORNERED];
    size_t index[MAX_CORNERED];
    size_t count;
    lam_vecs allowed;
} group;

static int group_allows(group *subset, size_t count, double layer, lam_error *err)
{
    subset->allowed.count = 0;
    if (count == 0)
        return LAM_PUSH(&subset->allowed, lam_xyz(0, 0, 1), err) < 0 ? -1 : 1;
    if (lam_form_corners(&(lam_form){.features = subset->at, .count = count, .layer = layer},
                         &subset->allowed, err) < 0)
        return -1;
    return subset->allowed.count > 0;
}

/* Takes in features until their direction suits all the others too, which gives 1, or until they
 * have none. */
static int grow_group(group *subset, const lam_form *form, lam_error *err)
{
    for (subset->count = 0;; subset->count++) {
        const int allowed = group_allows(subset, subset->count, form->layer, err);
        const lam_feature *broken = allowed > 0 ? worst_broken(form, subset->allowed.at[0]) : NULL;
        if (!broken)
            return allowed;
        if (subset->count == MAX_CORNERED)
            return lam_fail(err, LAM_ELIMIT, "over %d tolerances bear on the direction",
                            MAX_CORNERED);
        subset->at[subset->count] = *broken;
        subset->index[subset->count] = (size_t)(broken - form->features);
    }
}

/* Leaves out each feature in turn, for good if the rest still conflict. */
static int mark_conflict(group *subset, double layer, bool *in_conflict, lam_error *err)
{
    for (size_t i = subset->count; i-- > 0;) {
        const lam_feature left_out = subset->at[i];
        subset->at[i] = subset->at[subset->count - 1];
        const int allowed = group_allows(subset, subset->count - 1, layer, err);
        if (allowed < 0)
            return -1;
        in_conflict[subset->index[i]] = allowed;
        subset->at[subset->count - 1] = left_out;
        subset->count -= !allowed;
    }
    return 0;
}

/* By bisection. */
static int find_thickest(group *subset, lam_form form, double *layer, lam_error *err)
{
    double low = 0, high = form.layer;
    for (int i = 0; i < 30; i++) {
        form.layer = (low + high) / 2;
        const int allowed = grow_group(subset, &form, err);
        if (allowed < 0)
            return -1;
        if (allowed)
            low = form.layer;
        else
            high = form.layer;
    }
    *layer = low;
    return 0;
}

int lam_form_conflict(const lam_form *form, bool *in_conflict, double *layer, lam_error *err)
{
    group *subset = lam_alloc(1, sizeof *subset, err);
    if (!subset)
        return -1;
    const int allowed = grow_group(subset, form, err);
    int result = allowed < 0 ? -1 : !allowed;
    if (result == 1 && (mark_conflict(subset, form->layer, in_conflict, err) < 0 ||
                        find_thickest(subset, *form, layer, err) < 0))
        result = -1;
    free(subset->allowed.at);
    free(subset);
    return result;
}
