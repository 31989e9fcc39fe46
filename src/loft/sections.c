/* The wall of one branch. Contours that a ruled surface would pass through anyway are left out.
 * Slopes are limited as by Bram van Leer, so the wall never swings beyond its contours. */
#include <string.h>

#include "loft/outline.h"
#include "loft/parts.h"

typedef struct {
    const lam_skin_contour *contour;
    lam_spline curve;
    double z;
    lam_match match; /* To the next, for smoothing. */
} level;

typedef struct {
    const lam_skin *skin;
    LAM_ARRAY(level) levels;
    LAM_ARRAY(size_t) chosen; /* The level of each station. */
    lam_skin_wall *wall;
    lam_points points[2]; /* Scratch. */
} loft;

static double temper(double a, double b)
{
    return a * b > 0 ? 2 * a * b / (a + b) : 0;
}

/* Like `a`, but no more than twice `b`. */
static double restrain(double a, double b)
{
    return a * b > 0 ? copysign(fmin(fabs(a), 2 * fabs(b)), a) : 0;
}

/* Blends two motions of a control point: across the curve and along it, or at a corner across each
 * of its sides. */
static lam_point blend(const lam_spline *curve, size_t control, lam_point a, lam_point b,
                       double (*rule)(double, double))
{
    const lam_polyline ring = lam_points_line(&curve->controls);
    const lam_point own = ring.at[control];
    lam_point in = lam_point_heading(ring.at[lam_wrap((ptrdiff_t)control - 1, ring.count)], own);
    lam_point out = lam_point_heading(own, lam_ring_next(ring, control));
    if (fabs(lam_point_cross(in, out)) < 0.5) {
        in = lam_point_heading((lam_point){0}, lam_point_add(in, out));
        out = (lam_point){-in.y, in.x};
    }
    const double sine = lam_point_cross(in, out);
    if (sine == 0)
        return (lam_point){0};
    const double across_in = rule(lam_point_cross(in, a), lam_point_cross(in, b));
    const double across_out = rule(lam_point_cross(out, a), lam_point_cross(out, b));
    return lam_point_sub(lam_point_scale(out, across_in / sine),
                         lam_point_scale(in, across_out / sine));
}

/* From the point of `own` at a parameter to its partner on `other`, which lies to one side. */
static lam_point reach(const lam_spline *own, const lam_spline *other, const lam_match *match,
                       lam_skin_side side, double at)
{
    const double partner = side == LAM_UP ? lam_match_up(match, at) : lam_match_down(match, at);
    return lam_point_sub(lam_spline_point(other, partner), lam_spline_point(own, at));
}

/* Draws in the control points that stand out from both their neighbours in height. */
static void calm_level(level *own)
{
    for (size_t i = 0; i < own->curve.controls.count; i++) {
        const double at = lam_spline_site(&own->curve, i);
        const lam_point down = reach(&own->curve, &own[-1].curve, &own[-1].match, LAM_DOWN, at);
        const lam_point up = reach(&own->curve, &own[1].curve, &own->match, LAM_UP, at);
        lam_point *control = &own->curve.controls.at[i];
        *control =
            lam_point_add(*control, lam_point_scale(blend(&own->curve, i, down, up, temper), 0.25));
    }
}

static int calm(loft *self, lam_error *err)
{
    level *levels = self->levels.at;
    const uint32_t passes = self->skin->options.passes;
    for (size_t i = 1; passes > 0 && i < self->levels.count; i++)
        if (lam_match_curves(&levels[i - 1].match, &levels[i - 1].curve, &levels[i].curve,
                             levels[i].contour->tolerance, err) < 0)
            return -1;
    for (uint32_t pass = 0; pass < passes; pass++)
        for (size_t i = 1; i + 1 < self->levels.count; i++)
            if (levels[i].contour->care < LAM_CARE_FINER)
                calm_level(&levels[i]);
    return 0;
}

static int add_station(loft *self, size_t index, lam_error *err)
{
    const level *from = &self->levels.at[index];
    const lam_station station = {.z = from->z, .tolerance = from->contour->tolerance};
    if (LAM_PUSH(&self->chosen, index, err) < 0 ||
        LAM_PUSH(&self->wall->stations, station, err) < 0)
        return -1;
    return lam_spline_copy(&self->wall->stations.at[self->chosen.count - 1].curve, &from->curve,
                           err);
}

/* Pushes points of the ruled surface between two curves, close enough to stand for it. */
static int trace(const lam_spline *lower, const lam_spline *upper, const lam_match *match, double v,
                 double tolerance, lam_points *points, lam_error *err)
{
    points->count = 0;
    const double start = match ? match->ties.at[0].s : 0;
    for (double s = start; s < start + lower->period;) {
        double end = lam_spline_knot(lower, lam_spline_span(lower, s + 1e-3) + 1);
        if (match) {
            const ptrdiff_t span = lam_spline_span(upper, lam_match_up(match, s + 1e-3));
            end = fmin(end, lam_match_down(match, lam_spline_knot(upper, span + 1)));
        }
        lam_point p[3];
        for (int parts = 2, i = 0; i < parts; i++) {
            for (int k = 0; k < (i ? 1 : 3); k++) {
                const double at = s + (end - s) * (i + k) / parts;
                p[k] = lam_spline_point(lower, at);
                if (match)
                    p[k] =
                        lam_point_lerp(p[k], lam_spline_point(upper, lam_match_up(match, at)), v);
            }
            if (i == 0)
                parts = 2 + (int)sqrt(8 * lam_segment_distance(p[0], p[2], p[1]) / tolerance);
            if (LAM_PUSH(points, p[0], err) < 0)
                return -1;
        }
        s = end;
    }
    return 0;
}

static bool is_ruled(const level *lower)
{
    return lower->contour->strikes[LAM_UP] >= LAM_LINK_STRIKES;
}

/* Whether the ruled surface between two levels passes through one in between. */
static int passes_through(loft *self, const level *lower, const level *upper,
                          const lam_match *match, const level *own, lam_error *err)
{
    if (lam_spline_equal(&own->curve, &lower->curve) &&
        lam_spline_equal(&own->curve, &upper->curve))
        return 1;
    const double v = (own->z - lower->z) / (upper->z - lower->z);
    const double tolerance = own->contour->tolerance;
    if (is_ruled(own) || is_ruled(own - 1) || own->contour->care >= LAM_CARE_FINER)
        return 0;
    if (trace(&lower->curve, &upper->curve, match, v, tolerance, &self->points[0], err) < 0 ||
        trace(&own->curve, NULL, NULL, 0, tolerance, &self->points[1], err) < 0)
        return -1;
    return lam_rings_agree(lam_points_line(&self->points[0]), lam_points_line(&self->points[1]),
                           tolerance);
}

/* Matches two levels, and returns whether one belt can stand for all between them. */
static int try_belt(loft *self, size_t first, size_t last, lam_match *match, lam_error *err)
{
    const level *lower = &self->levels.at[first], *upper = &self->levels.at[last];
    const double tolerance = fmin(lower->contour->tolerance, upper->contour->tolerance);
    if (lam_match_curves(match, &lower->curve, &upper->curve, tolerance, err) < 0)
        return -1;
    int fits = 1;
    for (size_t i = 0, inner = last - first - 1; i < inner && fits > 0; i++)
        fits = passes_through(self, lower, upper, match, lower + 1 + (i + inner / 2) % inner, err);
    return fits;
}

/* Adds the longest belt from level `first` that doubling and halving find. */
static int add_belt(loft *self, size_t first, size_t guess, lam_error *err)
{
    lam_belt best = {0}, tried = {0};
    size_t good = 0, bad = self->levels.count - first;
    int fits = 0;
    for (size_t length = LAM_MIN(guess, bad - 1); fits >= 0 && good + 1 < bad;) {
        fits = try_belt(self, first, first + length, &tried.match, err);
        if (fits > 0) {
            const lam_belt spare = best;
            best = tried;
            tried = spare;
        }
        *(fits > 0 ? &good : &bad) = length;
        length = first + bad == self->levels.count ? LAM_MIN(2 * good, bad - 1) : (good + bad) / 2;
    }
    lam_belt_free(&tried);
    if (fits < 0 || LAM_PUSH(&self->wall->belts, best, err) < 0) {
        lam_belt_free(&best);
        return -1;
    }
    return add_station(self, first + good, err);
}

static bool skips_levels(const loft *self, size_t belt)
{
    return self->chosen.at[belt + 1] - self->chosen.at[belt] > 1;
}

/* The slope of the straight line from a point of a station to its partner on one side. */
static lam_point chord(const lam_skin_wall *wall, size_t index, lam_skin_side side, double at)
{
    const lam_station *own = &wall->stations.at[index], *other = side == LAM_UP ? own + 1 : own - 1;
    const lam_match *match = &wall->belts.at[side == LAM_UP ? index : index - 1].match;
    return lam_point_scale(reach(&own->curve, &other->curve, match, side, at),
                           1 / (other->z - own->z));
}

/* The slope at a control point of the first or last station: that of its belt, unless the next belt
 * shows that to be a passing change. */
static lam_point end_slope(const loft *self, bool top, size_t control)
{
    const lam_skin_wall *wall = self->wall;
    const size_t last = wall->belts.count, index = top ? last : 0;
    if (last == 0)
        return (lam_point){0};
    const lam_skin_side inward = top ? LAM_DOWN : LAM_UP;
    const lam_spline *curve = &wall->stations.at[index].curve;
    const double at = lam_spline_site(curve, control);
    const lam_point own = chord(wall, index, inward, at);
    if (skips_levels(self, top ? last - 1 : 0))
        return own;
    if (last == 1)
        return (lam_point){0};
    const lam_point next =
        top ? chord(wall, last - 1, inward, lam_match_down(&wall->belts.at[last - 1].match, at))
            : chord(wall, 1, inward, lam_match_up(&wall->belts.at[0].match, at));
    return blend(curve, control, own, next, restrain);
}

/* Bends a belt so that it leaves one of its stations at the slope that the next belt has there. One
 * that skips levels must stay near them, and may keep a crease. */
static int bend(loft *self, size_t index, bool top, lam_error *err)
{
    const lam_skin_wall *wall = self->wall;
    const size_t own = index + top;
    const lam_station *station = &wall->stations.at[own];
    lam_spline *bulge = &wall->belts.at[index].bulges[top];
    if (lam_spline_copy(bulge, &station->curve, err) < 0)
        return -1;
    const double height = wall->stations.at[index + 1].z - wall->stations.at[index].z;
    const double most = skips_levels(self, index) ? 4 * station->tolerance : HUGE_VAL;
    for (size_t i = 0; i < bulge->controls.count; i++) {
        const double at = lam_spline_site(bulge, i);
        const lam_point straight = chord(wall, own, top ? LAM_DOWN : LAM_UP, at);
        const lam_point slope = own == 0 || own == wall->belts.count
                                    ? end_slope(self, top, i)
                                    : blend(&station->curve, i, straight,
                                            chord(wall, own, top ? LAM_UP : LAM_DOWN, at), temper);
        const bool crease = lam_point_distance(slope, straight) * height > most;
        bulge->controls.at[i] =
            lam_point_scale(lam_point_sub(slope, straight), crease ? 0 : height);
    }
    return 0;
}

/* The curve of an end station, carried on to height `z`. Returns whether it kept its slope. */
static int flare(const loft *self, bool top, double z, lam_spline *curve, lam_error *err)
{
    const lam_station *station = lam_skin_wall_rim(self->wall, top);
    if (lam_spline_copy(curve, &station->curve, err) < 0)
        return -1;
    for (size_t i = 0; i < curve->controls.count; i++)
        curve->controls.at[i] = lam_point_scale(end_slope(self, top, i), z - station->z);
    return lam_skin_flare(self->skin, self->levels.at[top ? self->levels.count - 1 : 0].contour,
                          top ? LAM_UP : LAM_DOWN, &station->curve, curve, err);
}

/* Puts a rim, which the wall takes over, on one end: in place of the station there, or beyond it.
 */
static int add_rim(lam_skin_wall *wall, bool top, lam_station *rim, bool replace, lam_error *err)
{
    if (LAM_RESERVE(&wall->stations, wall->stations.count + 1, err) < 0 ||
        LAM_RESERVE(&wall->belts, wall->belts.count + 1, err) < 0)
        return -1;
    const size_t count = wall->belts.count;
    lam_station *station = &wall->stations.at[top ? count + !replace : 0];
    if (replace) {
        lam_spline_free(&station->curve);
    } else if (!top) {
        memmove(station + 1, station, (count + 1) * sizeof *station);
        memmove(wall->belts.at + 1, wall->belts.at, count * sizeof(lam_belt));
    }
    *station = *rim;
    *rim = (lam_station){0};
    if (replace)
        return 0;
    wall->stations.count++;
    wall->belts.count++;
    lam_belt *belt = &wall->belts.at[top ? count : 0];
    *belt = (lam_belt){0};
    return lam_match_itself(&belt->match, &station->curve, true, err);
}

/* Carries the wall on to the bottom of its first layer and the top of its last. */
static int add_rims(loft *self, lam_error *err)
{
    lam_skin_wall *wall = self->wall;
    const size_t belts = wall->belts.count;
    lam_station rims[2] = {0};
    bool replace[2] = {false, false};
    int result = 0;
    for (int top = 0; top < 2 && result >= 0; top++) {
        const lam_station *station = lam_skin_wall_rim(wall, top);
        const level *end = &self->levels.at[top ? self->levels.count - 1 : 0];
        const lam_tier *tier = &self->skin->tiers.at[end->contour->tier];
        rims[top].z = top ? tier->top : tier->bottom;
        rims[top].tolerance = station->tolerance;
        result = flare(self, top, rims[top].z, &rims[top].curve, err);
        replace[top] = belts == 0 ? !top : result > 0 && skips_levels(self, top ? belts - 1 : 0);
    }
    for (int top = 0; top < 2; top++) {
        result = result < 0 ? -1 : add_rim(wall, top, &rims[top], replace[top], err);
        lam_spline_free(&rims[top].curve);
    }
    return result;
}

static int build(loft *self, size_t first, lam_error *err)
{
    const lam_skin *skin = self->skin;
    size_t index = first;
    do {
        const lam_skin_contour *contour = &skin->contours.at[index];
        const level added = {contour, .z = lam_tier_middle(&skin->tiers.at[contour->tier])};
        if (LAM_PUSH(&self->levels, added, err) < 0 ||
            lam_spline_copy(&self->levels.at[self->levels.count - 1].curve, &contour->curve, err) <
                0)
            return -1;
        index = contour->links[LAM_UP];
    } while (index != LAM_NO_CONTOUR);
    if (calm(self, err) < 0 || add_station(self, 0, err) < 0)
        return -1;
    for (size_t done = 0, guess = 2; done + 1 < self->levels.count;) {
        if (add_belt(self, done, guess, err) < 0)
            return -1;
        guess = self->chosen.at[self->chosen.count - 1] - done;
        done += guess;
    }
    for (size_t i = 0; i < self->wall->belts.count && self->wall->degree > 1; i++)
        if (!is_ruled(&self->levels.at[self->chosen.at[i]]) &&
            (bend(self, i, false, err) < 0 || bend(self, i, true, err) < 0))
            return -1;
    return add_rims(self, err) < 0 ? -1 : lam_skin_wall_knit(self->wall, 2 * skin->rise, err);
}

lam_skin_wall *lam_skin_loft(const lam_skin *skin, size_t first, lam_error *err)
{
    loft self = {skin, .wall = lam_alloc(1, sizeof(lam_skin_wall), err)};
    if (!self.wall)
        return NULL;
    self.wall->degree = skin->options.degree_up;
    const int result = build(&self, first, err);
    for (size_t i = 0; i < self.levels.count; i++) {
        lam_spline_free(&self.levels.at[i].curve);
        free(self.levels.at[i].match.ties.at);
    }
    free(self.levels.at);
    free(self.chosen.at);
    free(self.points[0].at);
    free(self.points[1].at);
    if (result == 0)
        return self.wall;
    lam_skin_wall_free(self.wall);
    return NULL;
}
