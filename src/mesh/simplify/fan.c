/* The error bound of a half-edge collapse, by the mapping that fan.h describes. One collapse
 * costs at most the square of the vertex's valence. */
#include "mesh/simplify/fan.h"

#include <assert.h>

#include "base/memory.h"

/* Minimum ratios of a face's height to its length, in projection. */
static const double MIN_ASPECT_OLD = 1e-7, MIN_ASPECT_NEW = 1e-4;

/* The cosine of a slope that new faces may have even if no old one does. */
static const double GENTLE = 0.9;

static const double SLACK = 1e-6; /* A near miss counts as a hit. */

static double cross_xy(lam_vec a, lam_vec b)
{
    return a.x * b.y - a.y * b.x;
}

static bool is_counterclockwise(lam_vec a, lam_vec b, double min_aspect)
{
    return cross_xy(a, b) > min_aspect * LAM_MAX(lam_dot(a, a), lam_dot(b, b));
}

static int after(const lam_fan *fan, int index, int steps)
{
    return index + steps - (index + steps >= fan->count ? fan->count : 0);
}

/* Every face must turn one way, and all together just once. */
static bool project_along(lam_fan *fan, lam_vec direction)
{
    const lam_vec z = lam_unit_vec(direction), x = lam_any_perpendicular(z), y = lam_cross(z, x);
    lam_vec projected[LAM_MAX_FAN] = {0};
    for (int i = 0; i < fan->count; i++)
        projected[i] =
            lam_xyz(lam_dot(fan->ring[i], x), lam_dot(fan->ring[i], y), lam_dot(fan->ring[i], z));
    int turns = 0;
    for (int i = 0; i < fan->count; i++) {
        const lam_vec next = projected[after(fan, i, 1)];
        if (!is_counterclockwise(projected[i], next, MIN_ASPECT_OLD))
            return false;
        turns += projected[i].y < 0 && next.y >= 0;
    }
    fan->min_cosine = GENTLE;
    for (int i = 0; turns == 1 && i < fan->count; i++) {
        fan->ring[i] = projected[i];
        fan->min_cosine =
            fmin(fan->min_cosine,
                 lam_unit_vec(lam_cross(projected[i], projected[after(fan, i, 1)])).z - SLACK);
    }
    return turns == 1;
}

bool lam_fan_project(lam_fan *fan)
{
    lam_vec normals[LAM_MAX_FAN], by_area = {0}, by_face = {0};
    for (int i = 0; i < fan->count; i++) {
        normals[i] = lam_cross(fan->ring[i], fan->ring[after(fan, i, 1)]);
        by_area = lam_add(by_area, normals[i]);
    }
    if (project_along(fan, by_area))
        return true;
    for (int i = 0; i < fan->count; i++)
        by_face = lam_add(by_face, lam_unit_vec(normals[i]));
    return project_along(fan, by_face);
}

/* The error of a new face under the old vertex, 0 if it is not there, or HUGE_VAL if it folds. */
static double error_at_vertex(lam_vec a, lam_vec b, lam_vec c, double min_cosine, double old_error)
{
    const lam_vec normal = lam_cross(lam_sub(b, a), lam_sub(c, a));
    if (!is_counterclockwise(lam_sub(b, a), lam_sub(c, a), MIN_ASPECT_NEW) ||
        normal.z * normal.z < min_cosine * min_cosine * lam_dot(normal, normal))
        return HUGE_VAL;
    const double weights[3] = {cross_xy(b, c), cross_xy(c, a), cross_xy(a, b)};
    const double whole = weights[0] + weights[1] + weights[2], min_weight = -SLACK * whole;
    if (weights[0] < min_weight || weights[1] < min_weight || weights[2] < min_weight)
        return 0;
    return old_error + fabs(weights[0] * a.z + weights[1] * b.z + weights[2] * c.z) / whole;
}

/* The largest error along a new edge. It crosses the old edges between its ends, on the side where
 * they span less than half a turn. */
static double error_along(const lam_fan *fan, int from, int to)
{
    if (cross_xy(fan->ring[from], fan->ring[to]) < 0) {
        const int other = from;
        from = to;
        to = other;
    }
    const lam_vec a = fan->ring[from], way = lam_sub(fan->ring[to], a);
    double worst = 0;
    for (int before = from, i = after(fan, from, 1); i != to; before = i, i = after(fan, i, 1)) {
        const lam_vec spoke = fan->ring[i];
        const double gap = cross_xy(a, way) * spoke.z - cross_xy(a, spoke) * way.z;
        const double error =
            fabs(gap / cross_xy(spoke, way) - a.z) + LAM_MAX(fan->errors[before], fan->errors[i]);
        worst = error <= worst ? worst : error;
    }
    return worst;
}

double lam_fan_cost(const lam_fan *fan, int hub, double limit, double errors[LAM_MAX_FAN])
{
    assert(fan->count >= 3 && fan->count <= LAM_MAX_FAN && hub < fan->count);
    double old_error = 0, worst = 0;
    for (int i = 0; i < fan->count; i++)
        old_error = LAM_MAX(old_error, fan->errors[i]);
    for (int i = 0; i + 2 < fan->count; i++) {
        errors[i] = error_at_vertex(fan->ring[hub], fan->ring[after(fan, hub, i + 1)],
                                    fan->ring[after(fan, hub, i + 2)], fan->min_cosine, old_error);
        if (errors[i] > limit)
            return HUGE_VAL;
        worst = LAM_MAX(worst, errors[i]);
    }
    for (int i = 1; i + 2 < fan->count; i++) {
        const double error = error_along(fan, hub, after(fan, hub, i + 1));
        if (!(error <= limit))
            return HUGE_VAL;
        errors[i - 1] = LAM_MAX(errors[i - 1], error);
        errors[i] = LAM_MAX(errors[i], error);
        worst = LAM_MAX(worst, error);
    }
    return worst;
}
