/* GJK: Gilbert, Johnson and Keerthi, "A fast procedure for computing the distance between complex
 * objects in three-dimensional space". A simplex in the Minkowski difference moves toward the
 * origin, at the cost of one call of the support function a step.
 *
 * audit/cone.c has its own GJK on purpose: the audit checks plans that were made with this one. */
#include "geom/gjk.h"

enum { MAX_STEPS = 100 };

typedef struct {
    lam_vec at[4];
    int count;
} simplex;

/* Finds the point of a simplex's span that is nearest the origin. False if it lies outside the
 * simplex, or if that is flat. */
static bool project(const simplex *shape, lam_vec *nearest)
{
    const int sides = shape->count - 1;
    const lam_vec apex = shape->at[sides];
    lam_vec side[3], basis[3];
    double weight[3], factor[3][3], sum = 0;
    /* Gram-Schmidt makes the sides orthogonal; back substitution then gives their weights. */
    for (int i = 0; i < sides; i++) {
        basis[i] = side[i] = lam_sub(shape->at[i], apex);
        for (int k = 0; k < i; k++) {
            factor[i][k] = lam_dot(basis[i], basis[k]) / lam_dot(basis[k], basis[k]);
            basis[i] = lam_sub(basis[i], lam_scale(basis[k], factor[i][k]));
        }
        if (lam_dot(basis[i], basis[i]) <= 1e-20 * lam_dot(side[i], side[i]))
            return false;
    }
    *nearest = apex;
    for (int i = sides - 1; i >= 0; i--) {
        weight[i] = -lam_dot(apex, basis[i]) / lam_dot(basis[i], basis[i]);
        *nearest = lam_add(*nearest, lam_scale(basis[i], weight[i]));
        for (int k = i + 1; k < sides; k++)
            weight[i] -= weight[k] * factor[k][i];
        if (weight[i] < 0)
            return false;
        sum += weight[i];
    }
    return sum <= 1;
}

/* Keeps the face that is nearest the origin, of those with the newest point, and returns its
 * nearest point. */
static lam_vec shrink(simplex *shape)
{
    const simplex whole = *shape;
    const int older = whole.count - 1;
    lam_vec best = whole.at[older];
    *shape = (simplex){.at = {best}, .count = 1};
    for (unsigned chosen = 1; chosen < 1U << older; chosen++) {
        simplex face = {0};
        for (int i = 0; i < whole.count; i++)
            if (i == older || (chosen >> i & 1))
                face.at[face.count++] = whole.at[i];
        lam_vec nearest;
        if (project(&face, &nearest) && lam_dot(nearest, nearest) < lam_dot(best, best)) {
            best = nearest;
            *shape = face;
        }
    }
    return best;
}

bool lam_gjk_disjoint(lam_gjk_support *support, const void *context, lam_vec guess)
{
    simplex shape = {0};
    for (int step = 0; step < MAX_STEPS && shape.count < 4; step++) {
        const lam_vec next = support(context, lam_scale(guess, -1));
        if (lam_dot(next, guess) > 0)
            return true;
        shape.at[shape.count++] = next;
        guess = shrink(&shape);
        if (lam_dot(guess, guess) < 1e-18)
            break;
    }
    return false;
}
