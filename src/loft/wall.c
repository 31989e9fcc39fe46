/* Evaluates and tessellates a wall. Each section is sampled until its chords are within a
 * fraction of the tolerance, and each patch gets as many isocurves as its curvature and twist
 * need. Neighbouring isocurves are joined by merging their parameters. The cost is about linear
 * in the samples. */
#include "loft/wall.h"

#include <assert.h>

#include "geom/polyline.h"
#include "geom/segment.h"

/* A span is cut into at most MAX_PARTS edges, or one for each unit of its parameter. */
enum { MAX_ISOCURVES = 32, MAX_PARTS = 64 };

lam_point lam_wall_patch_point(const lam_wall *wall, size_t patch, double s, double v)
{
    const lam_wall_patch *self = &wall->patches.at[patch];
    const double t = lam_match_up(&self->match, s);
    const lam_point ruled =
        lam_point_lerp(lam_spline_point(&wall->sections.at[patch].curve, s),
                       lam_spline_point(&wall->sections.at[patch + 1].curve, t), v);
    if (!lam_wall_patch_bulges(self))
        return ruled;
    const lam_point bulge = lam_point_lerp(
        lam_spline_point(&self->bulges[0], s),
        lam_point_scale(lam_spline_point(&self->bulges[1], t), -1), wall->degree > 2 ? v : 0.5);
    return lam_point_add(ruled, lam_point_scale(bulge, v * (1 - v)));
}

/* How far the quadrangle from p and q to their partners is from flat. */
static double warp(lam_point p, lam_point q, lam_point p_partner, lam_point q_partner)
{
    const lam_point own = lam_point_sub(q, p), other = lam_point_sub(q_partner, p_partner);
    const double length = fmax(lam_point_distance(p, q), lam_point_distance(p_partner, q_partner));
    return length > 0 ? fabs(lam_point_cross(own, other)) / length / 4 : 0;
}

/* The part of a motion of a control point that is across the curve. */
static double across(const lam_spline *curve, size_t control, lam_point motion)
{
    const lam_polyline ring = lam_polyline_of(&curve->controls);
    const lam_point own = ring.at[control],
                    before = ring.at[lam_wrap((ptrdiff_t)control - 1, ring.count)];
    return fmax(
        fabs(lam_point_cross(lam_point_heading(before, own), motion)),
        fabs(lam_point_cross(lam_point_heading(own, lam_polyline_next(ring, control)), motion)));
}

/* Gives a patch as many empty isocurves as its bulge and its twist call for. */
static int count_isocurves(lam_wall *wall, size_t index, double resolution, lam_error *err)
{
    lam_wall_patch *patch = &wall->patches.at[index];
    const lam_wall_section *lower = &wall->sections.at[index], *upper = lower + 1;
    double depth = 0;
    for (size_t i = 0; i < patch->match.pairs.count; i++) {
        const lam_match_pair a = lam_match_get(&patch->match, i),
                             b = lam_match_get(&patch->match, i + 1);
        depth =
            fmax(depth,
                 warp(lam_spline_point(&lower->curve, a.s), lam_spline_point(&lower->curve, b.s),
                      lam_spline_point(&upper->curve, a.t), lam_spline_point(&upper->curve, b.t)) /
                     4);
    }
    for (size_t i = 0; i < patch->bulges[0].controls.count; i++) {
        const lam_point p = patch->bulges[0].controls.at[i];
        const lam_point q = lam_spline_point(
            &patch->bulges[1], lam_match_up(&patch->match, lam_spline_greville(&lower->curve, i)));
        for (int end = 1; end <= 2; end++) /* The second derivative there is 6 times this mix. */
            depth = fmax(depth, across(&lower->curve, i, lam_point_lerp(p, q, end / 3.0)) * 6 / 8);
    }
    const double allowed = fmin(lower->tolerance, upper->tolerance);
    const double max_count = fmin(MAX_ISOCURVES, floor((upper->z - lower->z) / resolution));
    const size_t count = 1 + (size_t)fmax(1, fmin(ceil(sqrt(depth / allowed)), max_count));
    while (patch->isocurves.count < count)
        if (LAM_PUSH(&patch->isocurves, (lam_isocurve){0}, err) < 0)
            return -1;
    return 0;
}

static int find_breakpoints(lam_wall *wall, size_t index, lam_error *err)
{
    lam_wall_section *section = &wall->sections.at[index];
    for (size_t patch = index ? index - 1 : 0; patch <= index && patch < wall->patches.count;
         patch++) {
        const lam_match *match = &wall->patches.at[patch].match;
        for (size_t i = 0; i < match->pairs.count; i++) {
            const double at = patch < index ? match->pairs.at[i].t : match->pairs.at[i].s;
            if (LAM_PUSH(&section->breakpoints, lam_spline_wrap(&section->curve, at), err) < 0)
                return -1;
        }
    }
    lam_parameters_sort_unique(&section->breakpoints);
    return 0;
}

/* Whether one edge can stand for a section from `a` to `b`, in both its patches. */
static bool is_flat(const lam_wall *wall, size_t index, double a, double b)
{
    const lam_wall_section *section = &wall->sections.at[index];
    const bool rim = index == 0 || index == wall->patches.count;
    const lam_point p = lam_spline_point(&section->curve, a);
    const lam_point q = lam_spline_point(&section->curve, b);
    for (int i = 1; i < 4; i++)
        if (lam_segment_distance(p, q, lam_spline_point(&section->curve, a + (b - a) * i / 4)) >
            section->tolerance * (rim ? LAM_RIM_FRACTION : LAM_ISOCURVE_FRACTION))
            return false;
    for (size_t k = index ? index - 1 : 0; k <= index && k < wall->patches.count; k++) {
        const lam_wall_patch *patch = &wall->patches.at[k];
        const lam_spline *other = &wall->sections.at[k < index ? k : k + 1].curve;
        double (*partner)(const lam_match *, double) = k < index ? lam_match_down : lam_match_up;
        if (warp(p, q, lam_spline_point(other, partner(&patch->match, a)),
                 lam_spline_point(other, partner(&patch->match, b))) >
            section->tolerance * 2 * LAM_ISOCURVE_FRACTION * (double)(patch->isocurves.count - 1))
            return false;
    }
    return true;
}

/* A point that floats cannot tell from a neighbour is left out. */
static int add_sample(lam_isocurve *isocurve, double at, lam_point p, lam_error *err)
{
    p = (lam_point){lam_nearest_float(p.x), lam_nearest_float(p.y)};
    if (isocurve->count > 0 && (lam_point_equal(p, isocurve->at[isocurve->count - 1].point) ||
                                lam_point_equal(p, isocurve->at[0].point)))
        return 0;
    return LAM_PUSH(isocurve, ((lam_isocurve_sample){.at = at, .point = p}), err);
}

static int sample_interval(lam_wall *wall, size_t index, double from, double to, lam_error *err)
{
    lam_wall_section *section = &wall->sections.at[index];
    int parts = 1;
    for (int i = 0; i < parts && parts < fmax(to - from, MAX_PARTS);) {
        const double step = (to - from) / parts;
        const bool flat = is_flat(wall, index, from + i * step, from + (i + 1) * step);
        parts += flat ? 0 : 1 + parts / 4;
        i = flat ? i + 1 : 0;
    }
    for (int i = 0; i < parts; i++) {
        const double at = from + (to - from) * i / parts;
        if (add_sample(&section->isocurve, at, lam_spline_point(&section->curve, at), err) < 0)
            return -1;
    }
    return 0;
}

static int sample_section(lam_wall *wall, size_t index, lam_error *err)
{
    const lam_wall_section *section = &wall->sections.at[index];
    lam_parameters seeds = {0};
    int result = find_breakpoints(wall, index, err);
    if (result == 0)
        result = LAM_COPY(&seeds, &section->breakpoints, err);
    for (size_t i = 0; i < section->curve.knots.count && result == 0; i++)
        result = LAM_PUSH(&seeds, section->curve.knots.at[i], err);
    lam_parameters_sort_unique(&seeds);
    for (size_t i = 0; i < seeds.count && result == 0; i++)
        result = sample_interval(
            wall, index, seeds.at[i],
            i + 1 < seeds.count ? seeds.at[i + 1] : seeds.at[0] + section->curve.period, err);
    free(seeds.at);
    return result;
}

/* Copies the isocurve of a section to one side of a patch. */
static int copy_isocurve(lam_wall_patch *patch, const lam_wall_section *section, bool top,
                         lam_error *err)
{
    const lam_isocurve *from = &section->isocurve;
    lam_isocurve *to = &patch->isocurves.at[top ? patch->isocurves.count - 1 : 0];
    const double origin = top ? patch->match.pairs.at[0].t : patch->match.pairs.at[0].s;
    if (LAM_RESERVE(to, from->count, err) < 0)
        return -1;
    size_t start = 0;
    for (size_t i = 1; i < from->count; i++)
        if (lam_spline_wrap(&section->curve, from->at[i].at - origin) <
            lam_spline_wrap(&section->curve, from->at[start].at - origin))
            start = i;
    for (to->count = 0; to->count < from->count; to->count++) {
        lam_isocurve_sample sample = from->at[(start + to->count) % from->count];
        sample.at = origin + lam_spline_wrap(&section->curve, sample.at - origin);
        sample.at = top ? lam_match_down(&patch->match, sample.at) : sample.at;
        to->at[to->count] = sample;
    }
    return 0;
}

/* The inner isocurves take their parameters, face by face, from the side that has more. */
static int sample_patch(lam_wall *wall, size_t index, lam_error *err)
{
    lam_wall_patch *patch = &wall->patches.at[index];
    if (copy_isocurve(patch, &wall->sections.at[index], false, err) < 0 ||
        copy_isocurve(patch, &wall->sections.at[index + 1], true, err) < 0)
        return -1;
    const size_t last = patch->isocurves.count - 1;
    const lam_isocurve *sides[2] = {&patch->isocurves.at[0], &patch->isocurves.at[last]};
    size_t first[2], end[2] = {0, 0};
    for (size_t face = 0; face < patch->match.pairs.count; face++) {
        const double limit = lam_match_get(&patch->match, face + 1).s;
        for (int k = 0; k < 2; k++)
            for (first[k] = end[k]; end[k] < sides[k]->count && sides[k]->at[end[k]].at < limit;)
                end[k]++;
        const bool side = end[1] - first[1] > end[0] - first[0];
        for (size_t row = 1; row < last; row++)
            for (size_t i = first[side]; i < end[side]; i++) {
                const double s = sides[side]->at[i].at, v = (double)row / (double)last;
                if (add_sample(&patch->isocurves.at[row], s,
                               lam_wall_patch_point(wall, index, s, v), err) < 0)
                    return -1;
            }
    }
    return 0;
}

int lam_wall_tessellate(lam_wall *wall, double resolution, lam_error *err)
{
    assert(wall->sections.count == wall->patches.count + 1);
    for (size_t i = 0; i < wall->patches.count; i++)
        if (count_isocurves(wall, i, resolution, err) < 0)
            return -1;
    for (size_t i = 0; i < wall->sections.count; i++)
        if (sample_section(wall, i, err) < 0 || (i > 0 && sample_patch(wall, i - 1, err) < 0))
            return -1;
    return 0;
}

double lam_isocurve_height(const lam_wall *wall, size_t patch, size_t isocurve)
{
    const lam_wall_section *lower = &wall->sections.at[patch];
    const double v = (double)isocurve / (double)(wall->patches.at[patch].isocurves.count - 1);
    return lam_nearest_float((1 - v) * lower->z + v * lower[1].z);
}

static double next_parameter(const lam_isocurve *isocurve, size_t index)
{
    return index + 1 < isocurve->count ? isocurve->at[index + 1].at : HUGE_VAL;
}

bool lam_strip_walk_step(lam_strip_walk *walk)
{
    const bool lower_left = walk->i < walk->lower->count, upper_left = walk->j < walk->upper->count;
    if (lower_left && next_parameter(walk->lower, walk->i) <= next_parameter(walk->upper, walk->j))
        walk->i++;
    else if (upper_left)
        walk->j++;
    return lower_left || upper_left;
}

int lam_isocurve_points(const lam_isocurve *isocurve, lam_points *points, lam_error *err)
{
    if (LAM_RESERVE(points, points->count + isocurve->count, err) < 0)
        return -1;
    for (size_t i = 0; i < isocurve->count; i++)
        points->at[points->count++] = isocurve->at[i].point;
    return 0;
}

int lam_wall_cut(const lam_wall *wall, double z, lam_points *points, lam_error *err)
{
    size_t low = 0, high = wall->patches.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (wall->sections.at[middle].z <= z)
            low = middle;
        else
            high = middle;
    }
    const lam_wall_patch *patch = &wall->patches.at[low];
    const lam_wall_section *lower = &wall->sections.at[low];
    const double v = fmin(fmax((z - lower->z) / (lower[1].z - lower->z), 0), 1);
    const double place = v * (double)(patch->isocurves.count - 1);
    if (fabs(place - round(place)) < 1e-6)
        return lam_isocurve_points(&patch->isocurves.at[(size_t)round(place)], points, err);
    const lam_isocurve *isocurve = &patch->isocurves.at[(size_t)place];
    for (lam_strip_walk walk = {.lower = isocurve, .upper = isocurve + 1};
         lam_strip_walk_step(&walk);) {
        const lam_point p =
            lam_point_lerp(lam_isocurve_point(walk.lower, walk.i),
                           lam_isocurve_point(walk.upper, walk.j), place - floor(place));
        if (LAM_PUSH(points, p, err) < 0)
            return -1;
    }
    return 0;
}

void lam_wall_patch_free(lam_wall_patch *patch)
{
    free(patch->match.pairs.at);
    lam_spline_free(&patch->bulges[0]);
    lam_spline_free(&patch->bulges[1]);
    for (size_t i = 0; i < patch->isocurves.count; i++)
        free(patch->isocurves.at[i].at);
    free(patch->isocurves.at);
}

void lam_wall_free(lam_wall *wall)
{
    if (!wall)
        return;
    for (size_t i = 0; i < wall->sections.count; i++) {
        lam_spline_free(&wall->sections.at[i].curve);
        free(wall->sections.at[i].breakpoints.at);
        free(wall->sections.at[i].isocurve.at);
    }
    for (size_t i = 0; i < wall->patches.count; i++)
        lam_wall_patch_free(&wall->patches.at[i]);
    free(wall->sections.at);
    free(wall->patches.at);
    free(wall);
}
