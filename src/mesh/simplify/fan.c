#include "mesh/simplify/fan.h"

#include "base/memory.h"

/* Least ratios of a face's height to its length, as seen. */
static const double THINNEST_OLD = 1e-7, THINNEST_NEW = 1e-4;

/* The cosine of a slope that new faces may have even if no old one does. */
static const double GENTLE = 0.9;

static const double SLACK = 1e-6; /* A near miss counts as a hit. */

static double turn(lam_vec a, lam_vec b)
{
    return a.x * b.y - a.y * b.x;
}

static bool is_open(lam_vec a, lam_vec b, double thinnest)
{
    return turn(a, b) > thinnest * LAM_MAX(lam_dot(a, a), lam_dot(b, b));
}

static int after(const lam_fan *fan, int index, int steps)
{
    return index + steps - (index + steps >= fan->count ? fan->count : 0);
}

/* Every face must turn one way, and all together just once. */
static bool lay_along(lam_fan *fan, lam_vec direction)
{
    const lam_vec z = lam_unit_vec(direction), x = lam_any_perpendicular(z), y = lam_cross(z, x);
    lam_vec seen[LAM_MAX_FAN] = {0};
    for (int i = 0; i < fan->count; i++)
        seen[i] =
            lam_xyz(lam_dot(fan->ring[i], x), lam_dot(fan->ring[i], y), lam_dot(fan->ring[i], z));
    int turns = 0;
    for (int i = 0; i < fan->count; i++) {
        const lam_vec next = seen[after(fan, i, 1)];
        if (!is_open(seen[i], next, THINNEST_OLD))
            return false;
        turns += seen[i].y < 0 && next.y >= 0;
    }
    fan->level = GENTLE;
    for (int i = 0; turns == 1 && i < fan->count; i++) {
        fan->ring[i] = seen[i];
        fan->level =
            fmin(fan->level, lam_unit_vec(lam_cross(seen[i], seen[after(fan, i, 1)])).z - SLACK);
    }
    return turns == 1;
}

bool lam_fan_lay_flat(lam_fan *fan)
{
    lam_vec normals[LAM_MAX_FAN], by_area = {0}, by_face = {0};
    for (int i = 0; i < fan->count; i++) {
        normals[i] = lam_cross(fan->ring[i], fan->ring[after(fan, i, 1)]);
        by_area = lam_add(by_area, normals[i]);
    }
    if (lay_along(fan, by_area))
        return true;
    for (int i = 0; i < fan->count; i++)
        by_face = lam_add(by_face, lam_unit_vec(normals[i]));
    return lay_along(fan, by_face);
}

/* The error of a new face under the old vertex, 0 if it is not there, or HUGE_VAL if it folds. */
static double error_at_vertex(lam_vec a, lam_vec b, lam_vec c, double level, double old_error)
{
    const lam_vec normal = lam_cross(lam_sub(b, a), lam_sub(c, a));
    if (!is_open(lam_sub(b, a), lam_sub(c, a), THINNEST_NEW) ||
        normal.z * normal.z < level * level * lam_dot(normal, normal))
        return HUGE_VAL;
    const double weights[3] = {turn(b, c), turn(c, a), turn(a, b)};
    const double whole = weights[0] + weights[1] + weights[2], least = -SLACK * whole;
    if (weights[0] < least || weights[1] < least || weights[2] < least)
        return 0;
    return old_error + fabs(weights[0] * a.z + weights[1] * b.z + weights[2] * c.z) / whole;
}

/* The largest error along a new edge. It crosses the old edges between its ends, on the side where
 * they span less than half a turn. */
static double error_along(const lam_fan *fan, int from, int to)
{
    if (turn(fan->ring[from], fan->ring[to]) < 0) {
        const int other = from;
        from = to;
        to = other;
    }
    const lam_vec a = fan->ring[from], way = lam_sub(fan->ring[to], a);
    double worst = 0;
    for (int before = from, i = after(fan, from, 1); i != to; before = i, i = after(fan, i, 1)) {
        const lam_vec spoke = fan->ring[i];
        const double gap = turn(a, way) * spoke.z - turn(a, spoke) * way.z;
        const double error =
            fabs(gap / turn(spoke, way) - a.z) + LAM_MAX(fan->errors[before], fan->errors[i]);
        worst = error <= worst ? worst : error;
    }
    return worst;
}

double lam_fan_cost(const lam_fan *fan, int hub, double limit, double errors[LAM_MAX_FAN])
{
    double old_error = 0, worst = 0;
    for (int i = 0; i < fan->count; i++)
        old_error = LAM_MAX(old_error, fan->errors[i]);
    for (int i = 0; i + 2 < fan->count; i++) {
        errors[i] = error_at_vertex(fan->ring[hub], fan->ring[after(fan, hub, i + 1)],
                                    fan->ring[after(fan, hub, i + 2)], fan->level, old_error);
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
