/* A wall is carried beyond its last contour at the slope that it has there. Where that would run
 * it into itself or a neighbour, the control points concerned are held back, and the rest go on.
 * Only that case costs more than a pass: control points times the edges of the contours near
 * them. */
#include "geom/polyline.h"
#include "loft/parts.h"

enum { MAX_SWEEPS = 64 };

/* A point goes this fraction of the way to what is ahead, which may be coming toward it. */
static const double HEADROOM = 0.4;
/* A leg of the control polygon keeps this fraction of its length. */
static const double MIN_LEG = 0.2;

/* How many times `motion` it is from `p` to a ring, if that is under `max`. The edges at point
 * `skipped` do not count. */
static double free_distance(lam_point p, lam_point motion, lam_polyline ring, size_t skipped,
                            double max)
{
    for (size_t i = 0, before = ring.count - 1; i < ring.count; before = i++) {
        const lam_point a = lam_point_sub(ring.at[before], p), b = lam_point_sub(ring.at[i], p);
        const double a_side = lam_point_cross(motion, a), b_side = lam_point_cross(motion, b);
        if ((a_side > 0) == (b_side > 0) || i == skipped || before == skipped)
            continue;
        const double times = lam_point_cross(a, b) / (b_side - a_side);
        max = times > 0 && times < max ? times : max;
    }
    return max;
}

static int keep_clear(const lam_loft *loft, const lam_loft_contour *contour, lam_polyline sites,
                      lam_point *motions, lam_error *err)
{
    const lam_loft_layer *layer = &loft->layers.at[contour->layer];
    lam_rectangle_ids near = {0};
    int result = 0;
    for (size_t i = 0; i < sites.count && result == 0; i++) {
        const lam_point p = sites.at[i];
        const double range = lam_point_distance(motions[i], (lam_point){0}) / HEADROOM;
        if (range == 0)
            continue;
        double free_length = free_distance(p, motions[i], sites, i, 1 / HEADROOM);
        result = lam_rectangle_index_find(&layer->index, (lam_rectangle){p, p}, range, &near, err);
        for (size_t k = 0; k < near.count; k++) {
            const lam_loft_contour *other = &loft->contours.at[layer->first + near.at[k]];
            if (other != contour)
                free_length = free_distance(p, motions[i], other->ring, SIZE_MAX, free_length);
        }
        motions[i] = lam_point_scale(motions[i], free_length * HEADROOM);
    }
    free(near.at);
    return result;
}

typedef struct {
    const lam_loft_contour *contours; /* Of one layer. */
    lam_loft_side side;
    lam_point from;
} neighbour_search;

static double squared_gap(void *context, uint32_t id)
{
    const neighbour_search *self = context;
    if (self->contours[id].links[self->side] == LAM_NO_CONTOUR)
        return HUGE_VAL;
    const lam_point gap = lam_point_sub(
        lam_polyline_nearest_on_ring(self->contours[id].ring, self->from), self->from);
    return lam_point_dot(gap, gap);
}

/* A point that is close to a wall which goes on to the next layer moves as that wall does. */
static lam_point follow_neighbour(const lam_loft *loft, const lam_loft_layer *layer,
                                  lam_loft_side side, lam_point p, lam_point motion)
{
    const lam_loft_contour *all = loft->contours.at;
    neighbour_search search = {.contours = all + layer->first, .side = side, .from = p};
    const lam_bvh_hit hit = lam_bvh_nearest(&layer->linked[side], lam_xyz(p.x, p.y, 0), HUGE_VAL,
                                            NULL, squared_gap, &search);
    if (hit.id == LAM_BVH_NONE)
        return motion;
    const lam_loft_contour *neighbour = &search.contours[hit.id];
    const lam_point foot = lam_polyline_nearest_on_ring(neighbour->ring, p);
    const double gap = lam_point_distance(foot, p);
    const lam_loft_contour *next = &all[neighbour->links[side]];
    const double rise =
        fabs(lam_loft_layer_middle(&loft->layers.at[next->layer]) - lam_loft_layer_middle(layer));
    const lam_point drift =
        lam_point_scale(lam_point_sub(lam_polyline_nearest_on_ring(next->ring, foot), foot),
                        (layer->top - layer->bottom) / 2 / rise);
    const double length = lam_point_distance(drift, (lam_point){0});
    return gap < 2 * length ? lam_point_lerp(motion, drift, fmin(1, 2 - gap / length)) : motion;
}

/* How much of a leg is left, times the square of its length; and that square. */
static double leg_left(lam_polyline controls, const lam_point *motions, size_t i, double *square)
{
    const lam_point leg = lam_point_sub(lam_polyline_next(controls, i), controls.at[i]);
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
static void compensate(lam_spline *motions, lam_point *scratch)
{
    lam_point *at = motions->controls.at;
    for (size_t i = 0; i < motions->controls.count; i++)
        scratch[i] = lam_spline_point(motions, lam_spline_greville(motions, i));
    for (size_t i = 0; i < motions->controls.count; i++)
        at[i] = lam_point_lerp(scratch[i], at[i], 2);
}

int lam_loft_extrapolate(const lam_loft *loft, const lam_loft_contour *contour, lam_loft_side side,
                         const lam_spline *curve, lam_spline *rim, lam_error *err)
{
    const lam_polyline controls = lam_polyline_of(&curve->controls);
    lam_point *motions = rim->controls.at, *sites = lam_alloc(controls.count, sizeof *sites, err);
    if (!sites)
        return -1;
    const int retries = contour->retries[side];
    const bool held = retries > 0 || collapses(controls, motions);
    if (held) {
        double fraction = retries > 1 ? 0.5 : 1;
        if (retries >= LAM_END_RETRIES)
            fraction = 0;
        for (size_t i = 0; i < controls.count; i++) {
            sites[i] = lam_spline_point(curve, lam_spline_greville(curve, i));
            motions[i] = lam_point_scale(motions[i], fraction);
        }
        if (keep_clear(loft, contour, (lam_polyline){sites, controls.count}, motions, err) < 0) {
            free(sites);
            return -1;
        }
        for (size_t i = 0; i < controls.count && fraction > 0; i++)
            motions[i] = follow_neighbour(loft, &loft->layers.at[contour->layer], side, sites[i],
                                          motions[i]);
    }
    compensate(rim, sites);
    if (held)
        keep_legs(controls, motions);
    for (size_t i = 0; i < controls.count; i++)
        motions[i] = lam_point_add(controls.at[i], motions[i]);
    free(sites);
    return !held;
}
