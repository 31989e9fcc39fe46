/* Builds the wall of one branch from its profiles, the fitted contours. Those that a ruled
 * surface would pass through anyway are left out, and the rest become the wall's sections.
 * Slopes are limited as by Bram van Leer, so the wall never swings beyond its contours. The cost
 * is that of matching curves: a logarithmic number of tries for each patch. */
#include <string.h>

#include "geom/polyline.h"
#include "geom/segment.h"
#include "loft/outline.h"
#include "loft/parts.h"

typedef struct {
    const lam_loft_contour *contour;
    lam_spline curve;
    double z;
    lam_match match; /* To the next, for smoothing. */
} profile;

typedef struct {
    const lam_loft *loft;
    LAM_ARRAY(profile) profiles;
    LAM_ARRAY(size_t) chosen; /* The profile of each section. */
    lam_wall *wall;
    lam_points points[2]; /* Scratch. */
} wall_builder;

static double van_leer_limiter(double a, double b)
{
    return a * b > 0 ? 2 * a * b / (a + b) : 0;
}

/* Like `a`, but no more than twice `b`. */
static double doubled_minmod(double a, double b)
{
    return a * b > 0 ? copysign(fmin(fabs(a), 2 * fabs(b)), a) : 0;
}

/* Blends two motions of a control point: across the curve and along it, or at a corner across each
 * of its sides. */
static lam_point blend(const lam_spline *curve, size_t control, lam_point a, lam_point b,
                       double (*rule)(double, double))
{
    const lam_polyline ring = lam_polyline_of(&curve->controls);
    const lam_point own = ring.at[control];
    lam_point in = lam_point_heading(ring.at[lam_wrap((ptrdiff_t)control - 1, ring.count)], own);
    lam_point out = lam_point_heading(own, lam_polyline_next(ring, control));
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
static lam_point to_partner(const lam_spline *own, const lam_spline *other, const lam_match *match,
                            lam_loft_side side, double at)
{
    const double partner = side == LAM_UP ? lam_match_up(match, at) : lam_match_down(match, at);
    return lam_point_sub(lam_spline_point(other, partner), lam_spline_point(own, at));
}

/* Draws in the control points that stand out from both their neighbours in height. */
static void smooth_profile(profile *own)
{
    for (size_t i = 0; i < own->curve.controls.count; i++) {
        const double at = lam_spline_greville(&own->curve, i);
        const lam_point down =
            to_partner(&own->curve, &own[-1].curve, &own[-1].match, LAM_DOWN, at);
        const lam_point up = to_partner(&own->curve, &own[1].curve, &own->match, LAM_UP, at);
        lam_point *control = &own->curve.controls.at[i];
        *control = lam_point_add(
            *control, lam_point_scale(blend(&own->curve, i, down, up, van_leer_limiter), 0.25));
    }
}

static int smooth_profiles(wall_builder *self, lam_error *err)
{
    profile *profiles = self->profiles.at;
    const uint32_t passes = self->loft->options.passes;
    for (size_t i = 1; passes > 0 && i < self->profiles.count; i++)
        if (lam_match_curves(&profiles[i - 1].match, &profiles[i - 1].curve, &profiles[i].curve,
                             profiles[i].contour->tolerance, err) < 0)
            return -1;
    for (uint32_t pass = 0; pass < passes; pass++)
        for (size_t i = 1; i + 1 < self->profiles.count; i++)
            if (profiles[i].contour->refinement < LAM_REFINE_FINER)
                smooth_profile(&profiles[i]);
    return 0;
}

static int add_section(wall_builder *self, size_t index, lam_error *err)
{
    const profile *from = &self->profiles.at[index];
    const lam_wall_section section = {.z = from->z, .tolerance = from->contour->tolerance};
    if (LAM_PUSH(&self->chosen, index, err) < 0 ||
        LAM_PUSH(&self->wall->sections, section, err) < 0)
        return -1;
    return lam_spline_copy(&self->wall->sections.at[self->chosen.count - 1].curve, &from->curve,
                           err);
}

/* Pushes points of the ruled surface between two curves, close enough to stand for it. */
static int trace(const lam_spline *lower, const lam_spline *upper, const lam_match *match, double v,
                 double tolerance, lam_points *points, lam_error *err)
{
    points->count = 0;
    const double start = match ? match->pairs.at[0].s : 0;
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

static bool is_ruled(const profile *lower)
{
    return lower->contour->retries[LAM_UP] >= LAM_LINK_RETRIES;
}

/* Whether the ruled surface between two profiles passes through one in between. */
static int passes_through(wall_builder *self, const profile *lower, const profile *upper,
                          const lam_match *match, const profile *own, lam_error *err)
{
    if (lam_spline_equal(&own->curve, &lower->curve) &&
        lam_spline_equal(&own->curve, &upper->curve))
        return 1;
    const double v = (own->z - lower->z) / (upper->z - lower->z);
    const double tolerance = own->contour->tolerance;
    if (is_ruled(own) || is_ruled(own - 1) || own->contour->refinement >= LAM_REFINE_FINER)
        return 0;
    if (trace(&lower->curve, &upper->curve, match, v, tolerance, &self->points[0], err) < 0 ||
        trace(&own->curve, NULL, NULL, 0, tolerance, &self->points[1], err) < 0)
        return -1;
    return lam_rings_agree(lam_polyline_of(&self->points[0]), lam_polyline_of(&self->points[1]),
                           tolerance);
}

/* Matches two profiles, and returns whether one patch can stand for all between them. */
static int try_patch(wall_builder *self, size_t first, size_t last, lam_match *match,
                     lam_error *err)
{
    const profile *lower = &self->profiles.at[first], *upper = &self->profiles.at[last];
    const double tolerance = fmin(lower->contour->tolerance, upper->contour->tolerance);
    if (lam_match_curves(match, &lower->curve, &upper->curve, tolerance, err) < 0)
        return -1;
    int fits = 1;
    for (size_t i = 0, inner = last - first - 1; i < inner && fits > 0; i++)
        fits = passes_through(self, lower, upper, match, lower + 1 + (i + inner / 2) % inner, err);
    return fits;
}

/* Adds the longest patch from profile `first` that doubling and halving find. */
static int add_patch(wall_builder *self, size_t first, size_t guess, lam_error *err)
{
    lam_wall_patch best = {0}, tried = {0};
    size_t good = 0, bad = self->profiles.count - first;
    int fits = 0;
    for (size_t length = LAM_MIN(guess, bad - 1); fits >= 0 && good + 1 < bad;) {
        fits = try_patch(self, first, first + length, &tried.match, err);
        if (fits > 0) {
            const lam_wall_patch spare = best;
            best = tried;
            tried = spare;
        }
        if (fits > 0)
            good = length;
        else
            bad = length;
        length =
            first + bad == self->profiles.count ? LAM_MIN(2 * good, bad - 1) : (good + bad) / 2;
    }
    lam_wall_patch_free(&tried);
    if (fits < 0 || LAM_PUSH(&self->wall->patches, best, err) < 0) {
        lam_wall_patch_free(&best);
        return -1;
    }
    return add_section(self, first + good, err);
}

static bool skips_profiles(const wall_builder *self, size_t patch)
{
    return self->chosen.at[patch + 1] - self->chosen.at[patch] > 1;
}

/* The slope of the straight line from a point of a section to its partner on one side. */
static lam_point chord(const lam_wall *wall, size_t index, lam_loft_side side, double at)
{
    const lam_wall_section *own = &wall->sections.at[index],
                           *other = side == LAM_UP ? own + 1 : own - 1;
    const lam_match *match = &wall->patches.at[side == LAM_UP ? index : index - 1].match;
    return lam_point_scale(to_partner(&own->curve, &other->curve, match, side, at),
                           1 / (other->z - own->z));
}

/* The slope at a control point of the first or last section: that of its patch, unless the next
 * patch shows that to be a passing change. */
static lam_point end_slope(const wall_builder *self, bool top, size_t control)
{
    const lam_wall *wall = self->wall;
    const size_t last = wall->patches.count, index = top ? last : 0;
    if (last == 0)
        return (lam_point){0};
    const lam_loft_side inward = top ? LAM_DOWN : LAM_UP;
    const lam_spline *curve = &wall->sections.at[index].curve;
    const double at = lam_spline_greville(curve, control);
    const lam_point own = chord(wall, index, inward, at);
    if (skips_profiles(self, top ? last - 1 : 0))
        return own;
    if (last == 1)
        return (lam_point){0};
    const lam_point next =
        top ? chord(wall, last - 1, inward, lam_match_down(&wall->patches.at[last - 1].match, at))
            : chord(wall, 1, inward, lam_match_up(&wall->patches.at[0].match, at));
    return blend(curve, control, own, next, doubled_minmod);
}

/* Bends a patch so that it leaves one of its sections at the slope that the next patch has
 * there. One that skips profiles must stay near them, and may keep a crease. */
static int bend(wall_builder *self, size_t index, bool top, lam_error *err)
{
    const lam_wall *wall = self->wall;
    const size_t own = index + top;
    const lam_wall_section *section = &wall->sections.at[own];
    lam_spline *bulge = &wall->patches.at[index].bulges[top];
    if (lam_spline_copy(bulge, &section->curve, err) < 0)
        return -1;
    const double height = wall->sections.at[index + 1].z - wall->sections.at[index].z;
    const double max_change = skips_profiles(self, index) ? 4 * section->tolerance : HUGE_VAL;
    for (size_t i = 0; i < bulge->controls.count; i++) {
        const double at = lam_spline_greville(bulge, i);
        const lam_point straight = chord(wall, own, top ? LAM_DOWN : LAM_UP, at);
        lam_point slope;
        if (own == 0 || own == wall->patches.count) {
            slope = end_slope(self, top, i);
        } else {
            const lam_point beyond = chord(wall, own, top ? LAM_UP : LAM_DOWN, at);
            slope = blend(&section->curve, i, straight, beyond, van_leer_limiter);
        }
        const bool crease = lam_point_distance(slope, straight) * height > max_change;
        bulge->controls.at[i] =
            lam_point_scale(lam_point_sub(slope, straight), crease ? 0 : height);
    }
    return 0;
}

/* The curve of an end section, carried on to height `z`. Returns whether it kept its slope. */
static int extrapolate_end(const wall_builder *self, bool top, double z, lam_spline *curve,
                           lam_error *err)
{
    const lam_wall_section *section = lam_wall_rim(self->wall, top);
    if (lam_spline_copy(curve, &section->curve, err) < 0)
        return -1;
    for (size_t i = 0; i < curve->controls.count; i++)
        curve->controls.at[i] = lam_point_scale(end_slope(self, top, i), z - section->z);
    return lam_loft_extrapolate(self->loft,
                                self->profiles.at[top ? self->profiles.count - 1 : 0].contour,
                                top ? LAM_UP : LAM_DOWN, &section->curve, curve, err);
}

/* Puts a rim, which the wall takes over, on one end: in place of the section there, or beyond
 * it. */
static int add_rim(lam_wall *wall, bool top, lam_wall_section *rim, bool replace, lam_error *err)
{
    if (LAM_RESERVE(&wall->sections, wall->sections.count + 1, err) < 0 ||
        LAM_RESERVE(&wall->patches, wall->patches.count + 1, err) < 0)
        return -1;
    const size_t count = wall->patches.count;
    lam_wall_section *section = &wall->sections.at[top ? count + !replace : 0];
    if (replace) {
        lam_spline_free(&section->curve);
    } else if (!top) {
        memmove(section + 1, section, (count + 1) * sizeof *section);
        memmove(wall->patches.at + 1, wall->patches.at, count * sizeof(lam_wall_patch));
    }
    *section = *rim;
    *rim = (lam_wall_section){0};
    if (replace)
        return 0;
    wall->sections.count++;
    wall->patches.count++;
    lam_wall_patch *patch = &wall->patches.at[top ? count : 0];
    *patch = (lam_wall_patch){0};
    return lam_match_itself(&patch->match, &section->curve, true, err);
}

/* Carries the wall on to the bottom of its first layer and the top of its last. */
static int add_rims(wall_builder *self, lam_error *err)
{
    lam_wall *wall = self->wall;
    const size_t patches = wall->patches.count;
    lam_wall_section rims[2] = {0};
    bool replace[2] = {false, false};
    int result = 0;
    for (int top = 0; top < 2 && result >= 0; top++) {
        const lam_wall_section *section = lam_wall_rim(wall, top);
        const profile *end = &self->profiles.at[top ? self->profiles.count - 1 : 0];
        const lam_loft_layer *layer = &self->loft->layers.at[end->contour->layer];
        rims[top].z = top ? layer->top : layer->bottom;
        rims[top].tolerance = section->tolerance;
        result = extrapolate_end(self, top, rims[top].z, &rims[top].curve, err);
        replace[top] =
            patches == 0 ? !top : result > 0 && skips_profiles(self, top ? patches - 1 : 0);
    }
    for (int top = 0; top < 2; top++) {
        if (result >= 0)
            result = add_rim(wall, top, &rims[top], replace[top], err);
        lam_spline_free(&rims[top].curve);
    }
    return result;
}

static int build(wall_builder *self, size_t first, lam_error *err)
{
    const lam_loft *loft = self->loft;
    size_t index = first;
    do {
        const lam_loft_contour *contour = &loft->contours.at[index];
        const profile added = {.contour = contour,
                               .z = lam_loft_layer_middle(&loft->layers.at[contour->layer])};
        if (LAM_PUSH(&self->profiles, added, err) < 0)
            return -1;
        if (lam_spline_copy(&self->profiles.at[self->profiles.count - 1].curve, &contour->curve,
                            err) < 0)
            return -1;
        index = contour->links[LAM_UP];
    } while (index != LAM_NO_CONTOUR);
    if (smooth_profiles(self, err) < 0 || add_section(self, 0, err) < 0)
        return -1;
    for (size_t done = 0, guess = 2; done + 1 < self->profiles.count;) {
        if (add_patch(self, done, guess, err) < 0)
            return -1;
        guess = self->chosen.at[self->chosen.count - 1] - done;
        done += guess;
    }
    for (size_t i = 0; i < self->wall->patches.count && self->wall->degree > 1; i++)
        if (!is_ruled(&self->profiles.at[self->chosen.at[i]]) &&
            (bend(self, i, false, err) < 0 || bend(self, i, true, err) < 0))
            return -1;
    if (add_rims(self, err) < 0)
        return -1;
    return lam_wall_tessellate(self->wall, 2 * loft->rise, err);
}

lam_wall *lam_loft_branch(const lam_loft *loft, size_t first, lam_error *err)
{
    wall_builder self = {.loft = loft, .wall = lam_alloc(1, sizeof(lam_wall), err)};
    if (!self.wall)
        return NULL;
    self.wall->degree = loft->options.degree_up;
    const int result = build(&self, first, err);
    for (size_t i = 0; i < self.profiles.count; i++) {
        lam_spline_free(&self.profiles.at[i].curve);
        free(self.profiles.at[i].match.pairs.at);
    }
    free(self.profiles.at);
    free(self.chosen.at);
    free(self.points[0].at);
    free(self.points[1].at);
    if (result == 0)
        return self.wall;
    lam_wall_free(self.wall);
    return NULL;
}
