/* A wall is carried beyond its last contour at the slope that it has there. Where that would run it
 * into itself or a neighbour, the control points concerned are held back, and the rest go on. */
#include "loft/outline.h"
#include "loft/parts.h"

enum { MAX_SWEEPS = 64 };

/* A point goes this share of the way to what is ahead, which may be coming toward it. */
static const double HEADROOM = 0.4;
/* A leg of the control polygon keeps this share of its length. */
static const double MIN_LEG = 0.2;

/* How many times `motion` it is from `p` to a ring, if that is under `most`. The edges at point
 * `skipped` do not count. */
static double room_ahead(lam_point p, lam_point motion, lam_polyline ring, size_t skipped,
                         double most)
{
    for (size_t i = 0, before = ring.count - 1; i < ring.count; before = i++) {
        const lam_point a = lam_point_sub(ring.at[before], p), b = lam_point_sub(ring.at[i], p);
        const double a_side = lam_point_cross(motion, a), b_side = lam_point_cross(motion, b);
        if ((a_side > 0) == (b_side > 0) || i == skipped || before == skipped)
            continue;
        const double times = lam_point_cross(a, b) / (b_side - a_side);
        most = times > 0 && times < most ? times : most;
    }
    return most;
}

static void keep_clear(const lam_skin *skin, const lam_skin_contour *contour, lam_polyline sites,
                       lam_point *motions)
{
    const lam_tier *tier = &skin->tiers.at[contour->tier];
    for (size_t i = 0; i < sites.count; i++) {
        const lam_point p = sites.at[i];
        const double range = lam_point_distance(motions[i], (lam_point){0}) / HEADROOM;
        double room = room_ahead(p, motions[i], sites, i, 1 / HEADROOM);
        for (size_t k = tier->first; k < tier->end; k++) {
            const lam_skin_contour *other = &skin->contours.at[k];
            if (other != contour &&
                lam_rectangles_within((lam_rectangle){p, p}, other->bounds, range))
                room = room_ahead(p, motions[i], other->ring, SIZE_MAX, room);
        }
        motions[i] = lam_point_scale(motions[i], room * HEADROOM);
    }
}

/* A point that is close to a wall which goes on to the next tier moves as that wall does. */
static lam_point escorted(const lam_skin *skin, const lam_tier *tier, lam_skin_side side,
                          lam_point p, lam_point motion)
{
    const lam_skin_contour *all = skin->contours.at, *escort = NULL;
    lam_point foot = p;
    double gap = HUGE_VAL;
    for (size_t i = tier->first; i < tier->end; i++) {
        if (all[i].links[side] == LAM_NO_CONTOUR ||
            !lam_rectangles_within((lam_rectangle){p, p}, all[i].bounds, gap))
            continue;
        const lam_point nearest = lam_ring_nearest(all[i].ring, p);
        if (lam_point_distance(nearest, p) < gap) {
            gap = lam_point_distance(nearest, p);
            foot = nearest;
            escort = &all[i];
        }
    }
    if (!escort)
        return motion;
    const lam_skin_contour *next = &all[escort->links[side]];
    const double rise = fabs(lam_tier_middle(&skin->tiers.at[next->tier]) - lam_tier_middle(tier));
    const lam_point drift = lam_point_scale(lam_point_sub(lam_ring_nearest(next->ring, foot), foot),
                                            (tier->top - tier->bottom) / 2 / rise);
    const double length = lam_point_distance(drift, (lam_point){0});
    return gap < 2 * length ? lam_point_lerp(motion, drift, fmin(1, 2 - gap / length)) : motion;
}

/* How much of a leg is left, times the square of its length; and that square. */
static double leg_left(lam_polyline controls, const lam_point *motions, size_t i, double *square)
{
    const lam_point leg = lam_point_sub(lam_ring_next(controls, i), controls.at[i]);
    *square = lam_point_dot(leg, leg);
    return *square +
           lam_point_dot(leg, lam_point_sub(motions[(i + 1) % controls.count], motions[i]));
}

/* The ends of a leg that would turn over move as one. */
static void keep_legs(lam_polyline controls, lam_point *motions)
{
    bool changed = true;
    for (int sweep = 0; changed && sweep < MAX_SWEEPS; sweep++) {
        changed = false;
        for (size_t i = 0; i < controls.count; i++) {
            lam_point *next = &motions[(i + 1) % controls.count];
            double square;
            if (leg_left(controls, motions, i, &square) < MIN_LEG * square) {
                motions[i] = *next = lam_point_lerp(motions[i], *next, 0.5);
                changed = true;
            }
        }
    }
}

/* A curve that shrinks through a point comes out whole, and no check of sections would see it. */
static bool collapses(lam_polyline controls, const lam_point *motions)
{
    double left = 0, whole = 0;
    for (size_t i = 0; i < controls.count; i++) {
        double square;
        left += leg_left(controls, motions, i, &square);
        whole += square;
    }
    return left < whole * MIN_LEG / 2;
}

/* A curve moves less than its control points do, so they are given what it falls short by. */
static void make_up(lam_spline *motions, lam_point *scratch)
{
    lam_point *at = motions->controls.at;
    for (size_t i = 0; i < motions->controls.count; i++)
        scratch[i] = lam_spline_point(motions, lam_spline_site(motions, i));
    for (size_t i = 0; i < motions->controls.count; i++)
        at[i] = lam_point_lerp(scratch[i], at[i], 2);
}

int lam_skin_flare(const lam_skin *skin, const lam_skin_contour *contour, lam_skin_side side,
                   const lam_spline *curve, lam_spline *rim, lam_error *err)
{
    const lam_polyline controls = lam_points_line(&curve->controls);
    lam_point *motions = rim->controls.at, *sites = lam_alloc(controls.count, sizeof *sites, err);
    if (!sites)
        return -1;
    const int strikes = contour->strikes[side];
    const bool held = strikes > 0 || collapses(controls, motions);
    if (held) {
        const double share = strikes >= LAM_END_STRIKES ? 0 : strikes > 1 ? 0.5 : 1;
        for (size_t i = 0; i < controls.count; i++) {
            sites[i] = lam_spline_point(curve, lam_spline_site(curve, i));
            motions[i] = lam_point_scale(motions[i], share);
        }
        keep_clear(skin, contour, (lam_polyline){sites, controls.count}, motions);
        for (size_t i = 0; i < controls.count && share > 0; i++)
            motions[i] = escorted(skin, &skin->tiers.at[contour->tier], side, sites[i], motions[i]);
    }
    make_up(rim, sites);
    if (held)
        keep_legs(controls, motions);
    for (size_t i = 0; i < controls.count; i++)
        motions[i] = lam_point_add(controls.at[i], motions[i]);
    free(sites);
    return !held;
}
