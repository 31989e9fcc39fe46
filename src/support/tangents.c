/* Estimates the tangents of a digital curve that has one height for each sample.
 *
 * 1. The curve is covered with maximal digital straight segments (Isabelle Debled-Rennesson and
 *    Jean-Pierre Reveilles, "A Linear Algorithm for Segmentation of Digital Curves").
 * 2. Where it leaves a segment faster than an arc could, it has a crease. Creases separate faces.
 * 3. A straight face gets one slope, by least squares. On a curved face, the tangent is the chord
 *    between the centroids of the arcs on either side, whose length follows the segment's.
 *
 * Time is linear in the total length of the segments and the arcs. */
#include "support/tangents.h"

#include <assert.h>
#include <math.h>

/* Samples `first` to `last`. */
typedef struct {
    int64_t first, last;
} interval;

/* In mm. */
typedef struct {
    double along, up;
} vector2;

typedef struct lam_tangent_sample {
    interval straight; /* The longest straight segment that has this sample. */
    double arc;        /* The length of the curve up to here. */
    vector2 sum;       /* The integral of position over that length. */
} sample;

typedef struct {
    int64_t x, y;
} grid_point;

/* The points for which a x - b y is from `low` to `low` + b - 1, counted from a segment's start. */
typedef struct {
    int64_t a, b, low;
    int64_t count; /* Of samples in the segment. */
} line;

/* A section as seen from one sample, looking forward (1) or back (-1). */
typedef struct {
    const uint32_t *start;
    int64_t direction, count;
} view;

static view view_from(const lam_tangent_section *section, int64_t start, int64_t direction)
{
    const int64_t count = direction > 0 ? (int64_t)section->heights.count - start : start + 1;
    return (view){.start = section->heights.at + start, .direction = direction, .count = count};
}

static int64_t height_at(view from, int64_t x)
{
    return (int64_t)from.start[from.direction * x] - from.start[0];
}

/* The longest straight segment at the start of a view of two samples or more. */
static line straight_segment(view from)
{
    assert(from.count >= 2);
    line fit = {.a = height_at(from, 1), .b = 1, .low = 0, .count = 2};
    /* The leaning points: the first and the last on each of the line's two bounds. */
    grid_point first_upper = {0}, first_lower = {0}, last_upper = {1, fit.a},
               last_lower = last_upper;
    for (; fit.count < from.count; fit.count++) {
        const grid_point p = {fit.count, height_at(from, fit.count)};
        const int64_t residual = fit.a * p.x - fit.b * p.y - fit.low;
        if (residual < -1 || residual > fit.b)
            break;
        if (residual <= 0)
            last_upper = p;
        if (residual >= fit.b - 1)
            last_lower = p;
        if (residual >= 0 && residual < fit.b)
            continue;
        /* The point is just outside, so the line turns about a leaning point to take it in. */
        const grid_point pivot = residual < 0 ? first_upper : first_lower;
        if (residual < 0)
            first_lower = last_lower;
        else
            first_upper = last_upper;
        fit.a = p.y - pivot.y;
        fit.b = p.x - pivot.x;
        fit.low = fit.a * p.x - fit.b * p.y - (residual < 0 ? 0 : fit.b - 1);
    }
    return fit;
}

/* A sharp turn into a steeper face is a crease, however short the segment before it. */
static bool ends_at_wall(view from, line fit, lam_tangent_scale scale)
{
    const double min_step = 2, min_turn = 0.45; /* Layers, and radians. */
    const double own = (double)fit.a / (double)fit.b, aspect = scale.rise / scale.run;
    const double next = (double)(height_at(from, fit.count) - height_at(from, fit.count - 1));
    return fabs(next) > fabs(own) && fabs(next - own) > min_step &&
           fabs(atan(next * aspect) - atan(own * aspect)) > min_turn;
}

/* An arc that looks straight for a length L has, at t L past the end of that, left the line by at
 * most 4 t (1 + t) layers and the rounding. What leaves it much faster is another face. */
static bool ends_at_crease(view from, line fit, lam_tangent_scale scale)
{
    if (fit.count == from.count)
        return false;
    if (ends_at_wall(from, fit, scale))
        return true;
    if (fit.count <= 3)
        return false;
    const double steepness = fabs((double)fit.a / (double)fit.b);
    const int64_t end = LAM_MIN(from.count, fit.count + fit.count / 2);
    for (int64_t x = fit.count; x < end; x++) {
        const int64_t residual = fit.a * x - fit.b * height_at(from, x) - fit.low;
        const double away = fabs((double)residual - (double)(fit.b - 1) / 2) / (double)fit.b;
        const double t = (double)(x + 1 - fit.count) / (double)fit.count;
        /* An arc that steepens gains height faster than it leaves the line. */
        const bool steepens = (residual < 0) == (fit.a > 0);
        if (away > (1.5 + 6 * t * (1 + t)) * (steepens ? LAM_MAX(steepness, 1) : 1))
            return true;
    }
    return false;
}

static int64_t length_of(interval some)
{
    return some.last - some.first + 1;
}

static void note_segment(lam_tangent_section *section, interval segment)
{
    for (int64_t i = segment.first; i <= segment.last; i++)
        if (length_of(segment) > length_of(section->samples.at[i].straight))
            section->samples.at[i].straight = segment;
}

static void find_segments(lam_tangent_section *section, lam_tangent_scale scale)
{
    const int64_t count = (int64_t)section->heights.count;
    for (int64_t first = 0, last = 0; last + 1 < count;) {
        const view ahead = view_from(section, first, 1);
        const line fit = straight_segment(ahead);
        last = first + fit.count - 1;
        note_segment(section, (interval){first, last});
        section->tangents.at[last].crease |= ends_at_crease(ahead, fit, scale);
        if (first > 0) {
            const view back = view_from(section, last, -1);
            section->tangents.at[first - 1].crease |=
                ends_at_crease(back, straight_segment(back), scale);
        }
        if (last + 1 < count)
            first = last + 2 - straight_segment(view_from(section, last + 1, -1)).count;
    }
}

/* A straight face has one slope, by least squares. */
static void measure_straight(lam_tangent_section *section, interval face, lam_tangent_scale scale)
{
    const view from = view_from(section, face.first, 1);
    const double n = (double)length_of(face), aspect = scale.rise / scale.run;
    double moment = 0;
    for (int64_t x = 0; x < length_of(face); x++)
        moment += ((double)x - (n - 1) / 2) * (double)height_at(from, x);
    const bool shared =
        length_of(section->samples.at[face.first].straight) >= 2 * length_of(face) + 2;
    for (int64_t i = face.first; i <= face.last; i++) {
        lam_tangent *tangent = &section->tangents.at[i];
        const double rounding = shared ? 1.5 : 1; /* Layers. */
        tangent->slope = n > 1 ? (float)(aspect * 12 * moment / (n * (n * n - 1))) : 0;
        tangent->uncertainty = n > 1 ? (float)(aspect * rounding / (n - 1)) : INFINITY;
        tangent->shared = shared;
    }
}

static vector2 position(const lam_tangent_section *section, int64_t i, lam_tangent_scale scale)
{
    return (vector2){(double)i * scale.run, section->heights.at[i] * scale.rise};
}

static void integrate(lam_tangent_section *section, interval face, lam_tangent_scale scale)
{
    sample *samples = section->samples.at;
    for (int64_t i = face.first; i < face.last; i++) {
        const vector2 p = position(section, i, scale), q = position(section, i + 1, scale);
        const double step = sqrt(scale.run * scale.run + (q.up - p.up) * (q.up - p.up));
        samples[i + 1].arc = samples[i].arc + step;
        samples[i + 1].sum = (vector2){samples[i].sum.along + step * (p.along + q.along) / 2,
                                       samples[i].sum.up + step * (p.up + q.up) / 2};
    }
}

/* A curved face that has been integrated. */
typedef struct {
    const lam_tangent_section *section;
    interval face;
    lam_tangent_scale scale;
} curve;

/* The integral of position up to a length along the curve. The search starts from sample k. */
static vector2 sum_to(const curve *self, double arc, int64_t k)
{
    const sample *samples = self->section->samples.at;
    k = LAM_MIN(k, self->face.last - 1);
    while (k + 1 < self->face.last && samples[k + 1].arc < arc)
        k++;
    while (k > self->face.first && samples[k].arc > arc)
        k--;
    const vector2 p = position(self->section, k, self->scale);
    const vector2 q = position(self->section, k + 1, self->scale);
    const double past = arc - samples[k].arc,
                 half = past / (samples[k + 1].arc - samples[k].arc) / 2;
    return (vector2){samples[k].sum.along + past * (p.along + half * (q.along - p.along)),
                     samples[k].sum.up + past * (p.up + half * (q.up - p.up))};
}

/* The vector between the centres of the two arms that meet at a length along the curve. On a circle
 * it is parallel to the tangent there. */
static vector2 chord_at(const curve *self, double arc, double arm, int64_t near)
{
    const vector2 a = sum_to(self, arc - arm, near), b = sum_to(self, arc, near);
    const vector2 c = sum_to(self, arc + arm, near);
    return (vector2){(a.along - 2 * b.along + c.along) / arm, (a.up - 2 * b.up + c.up) / arm};
}

/* Over a short chord, less of the rounding is averaged away. */
static double uncertainty_of(vector2 chord, lam_tangent_scale scale)
{
    const double layers = 0.35 + scale.run / (scale.run + 2 * chord.along) / 2;
    return layers * scale.rise / chord.along;
}

/* Close to an end there is no room for two arms, so the turning further in is carried on. */
static lam_tangent tangent_near_end(const curve *self, int64_t i, double arm)
{
    const double steepest = 1.55; /* Radians. */
    const sample *samples = self->section->samples.at;
    const double here = samples[i].arc, length = samples[self->face.last].arc;
    const double middle = LAM_MIN(LAM_MAX(here, arm), length - arm), third = 2 * arm / 3;
    const vector2 before = chord_at(self, middle - third / 2, third, i);
    const vector2 after = chord_at(self, middle + third / 2, third, i);
    const double a = atan(before.up / before.along), b = atan(after.up / after.along);
    const double uncertainty = uncertainty_of(here < middle ? before : after, self->scale);
    const double turn = fabs(tan(b) - tan(a)) > uncertainty ? b - a : 0; /* Less is rounding. */
    const double angle = (a + b) / 2 + turn * (here - middle) / third;
    return (lam_tangent){.slope = (float)tan(LAM_MIN(LAM_MAX(angle, -steepest), steepest)),
                         .uncertainty = (float)(2 * uncertainty)};
}

/* The gentler a curve, the longer are its straight segments, and so the arms. */
static lam_tangent tangent_on_curve(const curve *self, int64_t i)
{
    const double min_layers = 5, segment_fraction = 0.75, end_fraction = 0.55;
    const double max_uncertainty = 0.08; /* Radians, with arms that an end has cut short. */
    const sample *samples = self->section->samples.at;
    const double here = samples[i].arc, length = samples[self->face.last].arc;
    const double straight = samples[LAM_MIN(samples[i].straight.last, self->face.last)].arc -
                            samples[LAM_MAX(samples[i].straight.first, self->face.first)].arc;
    const double min_arm = min_layers * LAM_MAX(self->scale.rise, self->scale.run);
    const double max_arm = LAM_MIN(self->scale.max_arm_length, length / 2);
    const double arm = LAM_MIN(LAM_MAX(segment_fraction * straight, min_arm), max_arm);
    /* From an end, both arms reach the same way, and so must not get far past the segment. */
    const double end_arm = LAM_MIN(LAM_MAX(end_fraction * straight, min_arm), max_arm);
    const double room = LAM_MIN(here, length - here);
    if (room < arm / 2)
        return tangent_near_end(self, i, end_arm);
    const vector2 chord = chord_at(self, here, LAM_MIN(arm, room), i);
    const double slope = chord.up / chord.along, uncertainty = uncertainty_of(chord, self->scale);
    if (room < arm && uncertainty > max_uncertainty * (1 + slope * slope))
        return tangent_near_end(self, i, end_arm);
    return (lam_tangent){.slope = (float)slope, .uncertainty = (float)uncertainty};
}

static void measure_curved(lam_tangent_section *section, interval face, lam_tangent_scale scale)
{
    integrate(section, face, scale);
    for (int64_t i = face.first; i <= face.last; i++) {
        lam_tangent tangent =
            tangent_on_curve(&(curve){.section = section, .face = face, .scale = scale}, i);
        tangent.curved = true;
        tangent.crease = section->tangents.at[i].crease;
        section->tangents.at[i] = tangent;
    }
}

static bool is_straight(const lam_tangent_section *section, interval face)
{
    view from = view_from(section, face.first, 1);
    from.count = length_of(face);
    return from.count <= 2 || straight_segment(from).count == from.count;
}

int lam_tangents_estimate(lam_tangent_section *section, lam_tangent_scale scale, lam_error *err)
{
    const size_t count = section->heights.count;
    assert(count > 0);
    if (LAM_RESERVE(&section->tangents, count, err) < 0 ||
        LAM_RESERVE(&section->samples, count, err) < 0)
        return -1;
    section->tangents.count = section->samples.count = count;
    for (int64_t i = 0; i < (int64_t)count; i++) {
        section->tangents.at[i] = (lam_tangent){0};
        section->samples.at[i] = (sample){.straight = {i, i}};
    }
    find_segments(section, scale);
    for (interval face = {0}; face.last < (int64_t)count; face.last++) {
        if (face.last + 1 < (int64_t)count && !section->tangents.at[face.last].crease)
            continue;
        if (is_straight(section, face))
            measure_straight(section, face, scale);
        else
            measure_curved(section, face, scale);
        face.first = face.last + 1;
    }
    return 0;
}

void lam_tangent_section_free(lam_tangent_section *section)
{
    free(section->heights.at);
    free(section->tangents.at);
    free(section->samples.at);
    *section = (lam_tangent_section){0};
}
