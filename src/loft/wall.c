#include "loft/wall.h"

#include "loft/outline.h"

/* A span is cut into at most MAX_PARTS edges, or one for each unit of its parameter. */
enum { MAX_COURSES = 32, MAX_PARTS = 64 };

lam_point lam_belt_point(const lam_skin_wall *wall, size_t belt, double s, double v)
{
    const lam_belt *self = &wall->belts.at[belt];
    const double t = lam_match_up(&self->match, s);
    const lam_point ruled =
        lam_point_lerp(lam_spline_point(&wall->stations.at[belt].curve, s),
                       lam_spline_point(&wall->stations.at[belt + 1].curve, t), v);
    if (!lam_belt_bulges(self))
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
    const lam_polyline ring = lam_points_line(&curve->controls);
    const lam_point own = ring.at[control],
                    before = ring.at[lam_wrap((ptrdiff_t)control - 1, ring.count)];
    return fmax(
        fabs(lam_point_cross(lam_point_heading(before, own), motion)),
        fabs(lam_point_cross(lam_point_heading(own, lam_ring_next(ring, control)), motion)));
}

/* Gives a belt as many empty courses as its bulge and its twist call for. */
static int count_courses(lam_skin_wall *wall, size_t index, double grain, lam_error *err)
{
    lam_belt *belt = &wall->belts.at[index];
    const lam_station *lower = &wall->stations.at[index], *upper = lower + 1;
    double depth = 0;
    for (size_t i = 0; i < belt->match.ties.count; i++) {
        const lam_tie a = lam_match_tie(&belt->match, i), b = lam_match_tie(&belt->match, i + 1);
        depth =
            fmax(depth,
                 warp(lam_spline_point(&lower->curve, a.s), lam_spline_point(&lower->curve, b.s),
                      lam_spline_point(&upper->curve, a.t), lam_spline_point(&upper->curve, b.t)) /
                     4);
    }
    for (size_t i = 0; i < belt->bulges[0].controls.count; i++) {
        const lam_point p = belt->bulges[0].controls.at[i];
        const lam_point q = lam_spline_point(
            &belt->bulges[1], lam_match_up(&belt->match, lam_spline_site(&lower->curve, i)));
        for (int end = 1; end <= 2; end++) /* The second derivative there is 6 times this mix. */
            depth = fmax(depth, across(&lower->curve, i, lam_point_lerp(p, q, end / 3.0)) * 6 / 8);
    }
    const double allowed = fmin(lower->tolerance, upper->tolerance);
    const double most = fmin(MAX_COURSES, floor((upper->z - lower->z) / grain));
    const size_t count = 1 + (size_t)fmax(1, fmin(ceil(sqrt(depth / allowed)), most));
    while (belt->courses.count < count)
        if (LAM_PUSH(&belt->courses, (lam_course){0}, err) < 0)
            return -1;
    return 0;
}

static int mark(lam_skin_wall *wall, size_t index, lam_error *err)
{
    lam_station *station = &wall->stations.at[index];
    for (size_t belt = index ? index - 1 : 0; belt <= index && belt < wall->belts.count; belt++) {
        const lam_match *match = &wall->belts.at[belt].match;
        for (size_t i = 0; i < match->ties.count; i++) {
            const double at = belt < index ? match->ties.at[i].t : match->ties.at[i].s;
            if (LAM_PUSH(&station->marks, lam_spline_wrap(&station->curve, at), err) < 0)
                return -1;
        }
    }
    lam_parameters_settle(&station->marks);
    return 0;
}

/* Whether one edge can stand for a station from `a` to `b`, in both its belts. */
static bool is_flat(const lam_skin_wall *wall, size_t index, double a, double b)
{
    const lam_station *station = &wall->stations.at[index];
    const bool rim = index == 0 || index == wall->belts.count;
    const lam_point p = lam_spline_point(&station->curve, a);
    const lam_point q = lam_spline_point(&station->curve, b);
    for (int i = 1; i < 4; i++)
        if (lam_segment_distance(p, q, lam_spline_point(&station->curve, a + (b - a) * i / 4)) >
            station->tolerance * (rim ? LAM_RIM_SHARE : LAM_COURSE_SHARE))
            return false;
    for (size_t k = index ? index - 1 : 0; k <= index && k < wall->belts.count; k++) {
        const lam_belt *belt = &wall->belts.at[k];
        const lam_spline *other = &wall->stations.at[k < index ? k : k + 1].curve;
        double (*partner)(const lam_match *, double) = k < index ? lam_match_down : lam_match_up;
        if (warp(p, q, lam_spline_point(other, partner(&belt->match, a)),
                 lam_spline_point(other, partner(&belt->match, b))) >
            station->tolerance * 2 * LAM_COURSE_SHARE * (double)(belt->courses.count - 1))
            return false;
    }
    return true;
}

/* A point that floats cannot tell from a neighbour is left out. */
static int add_stitch(lam_course *course, double at, lam_point p, lam_error *err)
{
    p = (lam_point){lam_nearest_float(p.x), lam_nearest_float(p.y)};
    if (course->count > 0 && (lam_point_equal(p, course->at[course->count - 1].point) ||
                              lam_point_equal(p, course->at[0].point)))
        return 0;
    return LAM_PUSH(course, ((lam_stitch){at, p}), err);
}

static int knit_between(lam_skin_wall *wall, size_t index, double from, double to, lam_error *err)
{
    lam_station *station = &wall->stations.at[index];
    int parts = 1;
    for (int i = 0; i < parts && parts < fmax(to - from, MAX_PARTS);) {
        const double step = (to - from) / parts;
        const bool flat = is_flat(wall, index, from + i * step, from + (i + 1) * step);
        parts += flat ? 0 : 1 + parts / 4;
        i = flat ? i + 1 : 0;
    }
    for (int i = 0; i < parts; i++) {
        const double at = from + (to - from) * i / parts;
        if (add_stitch(&station->course, at, lam_spline_point(&station->curve, at), err) < 0)
            return -1;
    }
    return 0;
}

static int knit_station(lam_skin_wall *wall, size_t index, lam_error *err)
{
    const lam_station *station = &wall->stations.at[index];
    lam_parameters seeds = {0};
    int result = mark(wall, index, err) < 0 ? -1 : LAM_COPY(&seeds, &station->marks, err);
    for (size_t i = 0; i < station->curve.knots.count && result == 0; i++)
        result = LAM_PUSH(&seeds, station->curve.knots.at[i], err);
    lam_parameters_settle(&seeds);
    for (size_t i = 0; i < seeds.count && result == 0; i++)
        result = knit_between(
            wall, index, seeds.at[i],
            i + 1 < seeds.count ? seeds.at[i + 1] : seeds.at[0] + station->curve.period, err);
    free(seeds.at);
    return result;
}

/* Copies the course of a station to one side of a belt. */
static int adopt(lam_belt *belt, const lam_station *station, bool top, lam_error *err)
{
    const lam_course *from = &station->course;
    lam_course *to = &belt->courses.at[top ? belt->courses.count - 1 : 0];
    const double origin = top ? belt->match.ties.at[0].t : belt->match.ties.at[0].s;
    if (LAM_RESERVE(to, from->count, err) < 0)
        return -1;
    size_t start = 0;
    for (size_t i = 1; i < from->count; i++)
        if (lam_spline_wrap(&station->curve, from->at[i].at - origin) <
            lam_spline_wrap(&station->curve, from->at[start].at - origin))
            start = i;
    for (to->count = 0; to->count < from->count; to->count++) {
        lam_stitch stitch = from->at[(start + to->count) % from->count];
        stitch.at = origin + lam_spline_wrap(&station->curve, stitch.at - origin);
        stitch.at = top ? lam_match_down(&belt->match, stitch.at) : stitch.at;
        to->at[to->count] = stitch;
    }
    return 0;
}

/* The inner courses take their parameters, face by face, from the side that has more. */
static int knit_belt(lam_skin_wall *wall, size_t index, lam_error *err)
{
    lam_belt *belt = &wall->belts.at[index];
    if (adopt(belt, &wall->stations.at[index], false, err) < 0 ||
        adopt(belt, &wall->stations.at[index + 1], true, err) < 0)
        return -1;
    const size_t last = belt->courses.count - 1;
    const lam_course *sides[2] = {&belt->courses.at[0], &belt->courses.at[last]};
    size_t first[2], end[2] = {0, 0};
    for (size_t face = 0; face < belt->match.ties.count; face++) {
        const double limit = lam_match_tie(&belt->match, face + 1).s;
        for (int k = 0; k < 2; k++)
            for (first[k] = end[k]; end[k] < sides[k]->count && sides[k]->at[end[k]].at < limit;)
                end[k]++;
        const bool side = end[1] - first[1] > end[0] - first[0];
        for (size_t row = 1; row < last; row++)
            for (size_t i = first[side]; i < end[side]; i++) {
                const double s = sides[side]->at[i].at, v = (double)row / (double)last;
                if (add_stitch(&belt->courses.at[row], s, lam_belt_point(wall, index, s, v), err) <
                    0)
                    return -1;
            }
    }
    return 0;
}

int lam_skin_wall_knit(lam_skin_wall *wall, double grain, lam_error *err)
{
    for (size_t i = 0; i < wall->belts.count; i++)
        if (count_courses(wall, i, grain, err) < 0)
            return -1;
    for (size_t i = 0; i < wall->stations.count; i++)
        if (knit_station(wall, i, err) < 0 || (i > 0 && knit_belt(wall, i - 1, err) < 0))
            return -1;
    return 0;
}

double lam_course_height(const lam_skin_wall *wall, size_t belt, size_t course)
{
    const lam_station *lower = &wall->stations.at[belt];
    const double v = (double)course / (double)(wall->belts.at[belt].courses.count - 1);
    return lam_nearest_float((1 - v) * lower->z + v * lower[1].z);
}

static double next_parameter(const lam_course *course, size_t index)
{
    return index + 1 < course->count ? course->at[index + 1].at : HUGE_VAL;
}

bool lam_seam_step(lam_seam *seam)
{
    const bool lower_left = seam->i < seam->lower->count, upper_left = seam->j < seam->upper->count;
    if (lower_left && next_parameter(seam->lower, seam->i) <= next_parameter(seam->upper, seam->j))
        seam->i++;
    else if (upper_left)
        seam->j++;
    return lower_left || upper_left;
}

int lam_course_points(const lam_course *course, lam_points *points, lam_error *err)
{
    if (LAM_RESERVE(points, points->count + course->count, err) < 0)
        return -1;
    for (size_t i = 0; i < course->count; i++)
        points->at[points->count++] = course->at[i].point;
    return 0;
}

int lam_skin_wall_section(const lam_skin_wall *wall, double z, lam_points *points, lam_error *err)
{
    size_t low = 0, high = wall->belts.count;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        *(wall->stations.at[middle].z <= z ? &low : &high) = middle;
    }
    const lam_belt *belt = &wall->belts.at[low];
    const lam_station *lower = &wall->stations.at[low];
    const double v = fmin(fmax((z - lower->z) / (lower[1].z - lower->z), 0), 1);
    const double place = v * (double)(belt->courses.count - 1);
    if (fabs(place - round(place)) < 1e-6)
        return lam_course_points(&belt->courses.at[(size_t)round(place)], points, err);
    const lam_course *course = &belt->courses.at[(size_t)place];
    for (lam_seam seam = {course, course + 1, 0, 0}; lam_seam_step(&seam);) {
        const lam_point p =
            lam_point_lerp(lam_course_point(seam.lower, seam.i),
                           lam_course_point(seam.upper, seam.j), place - floor(place));
        if (LAM_PUSH(points, p, err) < 0)
            return -1;
    }
    return 0;
}

void lam_belt_free(lam_belt *belt)
{
    free(belt->match.ties.at);
    lam_spline_free(&belt->bulges[0]);
    lam_spline_free(&belt->bulges[1]);
    for (size_t i = 0; i < belt->courses.count; i++)
        free(belt->courses.at[i].at);
    free(belt->courses.at);
}

void lam_skin_wall_free(lam_skin_wall *wall)
{
    if (!wall)
        return;
    for (size_t i = 0; i < wall->stations.count; i++) {
        lam_spline_free(&wall->stations.at[i].curve);
        free(wall->stations.at[i].marks.at);
        free(wall->stations.at[i].course.at);
    }
    for (size_t i = 0; i < wall->belts.count; i++)
        lam_belt_free(&wall->belts.at[i]);
    free(wall->stations.at);
    free(wall->belts.at);
    free(wall);
}
