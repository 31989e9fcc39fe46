/* They meet if the convex set tips + cone - obstacle holds the origin. The search for its nearest
 * point is GJK: Gilbert, Johnson and Keerthi, "A fast procedure for computing the distance between
 * complex objects in three-dimensional space". It takes at most MAX_STEPS steps of constant cost.
 *
 * The planner uses geom/gjk.c. This is a second GJK on purpose, so that one bug cannot both make a
 * collision and hide it. */
#include "audit/cone.h"

enum { MAX_STEPS = 64 };
static const double TOUCHING = 1e-4; /* mm */

/* A point of the set, and the tip that it stems from. */
typedef struct {
    lam_vec at, tip;
} vertex;

typedef struct {
    vertex at[4];
    int count;
} simplex;

/* Crossing twice stays perpendicular to the axis even when the direction is nearly along it. */
static lam_vec across(const lam_cone *cone, lam_vec direction)
{
    return lam_unit_vec(lam_cross(lam_cross(cone->axis, direction), cone->axis));
}

lam_vec lam_cone_farthest(const lam_cone *cone, lam_vec direction)
{
    const lam_vec out = across(cone, direction);
    const lam_vec apex = lam_scale(cone->axis, cone->start);
    const lam_vec rim =
        lam_add(lam_scale(cone->axis, cone->end), lam_scale(out, cone->base_radius));
    return lam_dot(rim, direction) > lam_dot(apex, direction) ? rim : apex;
}

static lam_vec farthest_corner(const lam_corners *corners, lam_vec direction)
{
    int best = 0;
    double max = -HUGE_VAL;
    for (int i = 0; i < corners->count; i++) {
        const double along = lam_dot(corners->at[i], direction);
        if (along > max) {
            max = along;
            best = i;
        }
    }
    return corners->at[best];
}

/* Finds the barycentric weights of the point of the corners' line, plane or space that is nearest
 * to the origin. They are not normalized; returns their sum. */
static double barycentric(const simplex *face, double weights[4])
{
    const lam_vec a = face->at[0].at, b = face->at[1].at, c = face->at[2].at, d = face->at[3].at;
    if (face->count == 1) {
        weights[0] = 1;
    } else if (face->count == 2) {
        weights[0] = lam_dot(b, lam_sub(b, a));
        weights[1] = lam_dot(a, lam_sub(a, b));
    } else if (face->count == 3) {
        const lam_vec normal = lam_cross(lam_sub(b, a), lam_sub(c, a));
        weights[0] = lam_dot(normal, lam_cross(b, c));
        weights[1] = lam_dot(normal, lam_cross(c, a));
        weights[2] = lam_dot(normal, lam_cross(a, b));
    } else {
        weights[0] = lam_dot(b, lam_cross(c, d));
        weights[1] = -lam_dot(a, lam_cross(c, d));
        weights[2] = lam_dot(a, lam_cross(b, d));
        weights[3] = -lam_dot(a, lam_cross(b, c));
    }
    return weights[0] + weights[1] + weights[2] + weights[3];
}

/* False if that point lies outside the face. Whatever the rounding, a point given lies within. */
static bool nearest_within(const simplex *face, vertex *nearest)
{
    double weights[4] = {0};
    const double sum = barycentric(face, weights);
    *nearest = (vertex){0};
    for (int i = 0; i < face->count; i++) {
        if (weights[i] * sum <= 0)
            return false;
        nearest->at = lam_add(nearest->at, lam_scale(face->at[i].at, weights[i] / sum));
        nearest->tip = lam_add(nearest->tip, lam_scale(face->at[i].tip, weights[i] / sum));
    }
    return true;
}

/* Adds a corner, keeps the face with it that is nearest to the origin, and gives that point. */
static vertex advance(simplex *hull, vertex added)
{
    const simplex old = *hull;
    vertex best = added;
    *hull = (simplex){.at = {added}, .count = 1};
    for (unsigned subset = 1; subset < 1U << old.count; subset++) {
        simplex face = {.at = {added}, .count = 1};
        for (int i = 0; i < old.count; i++)
            if (subset >> i & 1)
                face.at[face.count++] = old.at[i];
        vertex nearest;
        if (nearest_within(&face, &nearest) &&
            lam_dot(nearest.at, nearest.at) < lam_dot(best.at, best.at)) {
            best = nearest;
            *hull = face;
        }
    }
    return best;
}

static lam_vec centre_of(const lam_corners *corners)
{
    lam_vec sum = lam_xyz(0, 0, 0);
    for (int i = 0; i < corners->count; i++)
        sum = lam_add(sum, corners->at[i]);
    return lam_scale(sum, 1.0 / corners->count);
}

/* The inward normal of the cone's side that faces the obstacle, which most often separates them. */
static lam_vec first_guess(const lam_cone *cone, const lam_corners *tips,
                           const lam_corners *obstacle)
{
    const lam_vec out = across(cone, lam_sub(centre_of(obstacle), centre_of(tips)));
    return lam_sub(lam_scale(cone->axis, cone->base_radius),
                   lam_scale(out, cone->end - cone->start));
}

bool lam_cone_meets(const lam_cone *cone, const lam_corners *tips, const lam_corners *obstacle,
                    lam_vec *tip)
{
    simplex hull = {0};
    vertex nearest = {.at = first_guess(cone, tips, obstacle)};
    for (int step = 0; step < MAX_STEPS && hull.count < 4; step++) {
        const lam_vec toward = lam_scale(nearest.at, -1);
        vertex added = {.tip = farthest_corner(tips, toward)};
        added.at = lam_sub(lam_add(added.tip, lam_cone_farthest(cone, toward)),
                           farthest_corner(obstacle, nearest.at));
        if (lam_dot(added.at, nearest.at) > 0)
            return false; /* A plane separates them: the only way to be found clear. */
        nearest = advance(&hull, added);
        if (lam_length(nearest.at) < TOUCHING)
            break;
    }
    *tip = nearest.tip;
    return true;
}
