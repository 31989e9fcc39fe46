#include "support/tangents.h"

#include <math.h>

/* Places `first` to `last`. */
typedef struct {
    int64_t first, last;
} stretch;

/* In mm. */
typedef struct {
    double along, up;
} point;

typedef struct lam_section_place {
    stretch straight; /* The longest straight segment that has this place. */
    double arc;       /* The length of the curve up to here. */
    point sum;        /* The integral of position over that length. */
} place;

typedef struct {
    int64_t x, y;
} dot;

/* The points for which a x - b y is from `low` to `low` + b - 1, counted from a segment's start. */
typedef struct {
    int64_t a, b, low;
    int64_t count; /* Of places in the segment. */
} line;

/* A section as seen from one place, looking forward (1) or back (-1). */
typedef struct {
    const uint32_t *start;
    int64_t way, count;
} view;

static view view_from(const lam_section *section, int64_t start, int64_t way)
{
    const int64_t count = way > 0 ? (int64_t)section->heights.count - start : start + 1;
    return (view){section->heights.at + start, way, count};
}

static int64_t height_at(view from, int64_t x)
{
    return (int64_t)from.start[from.way * x] - from.start[0];
}

/* The longest straight segment at the start of a view of two places or more. */
static line straight_segment(view from)
{
    line fit = {height_at(from, 1), 1, 0, 2};
    dot first_upper = {0}, first_lower = {0}, last_upper = {1, fit.a}, last_lower = last_upper;
    for (; fit.count < from.count; fit.count++) {
        const dot p = {fit.count, height_at(from, fit.count)};
        const int64_t rest = fit.a * p.x - fit.b * p.y - fit.low;
        if (rest < -1 || rest > fit.b)
            break;
        if (rest <= 0)
            last_upper = p;
        if (rest >= fit.b - 1)
            last_lower = p;
        if (rest >= 0 && rest < fit.b)
            continue;
        const dot pivot = rest < 0 ? first_upper : first_lower;
        if (rest < 0)
            first_lower = last_lower;
        else
            first_upper = last_upper;
        fit.a = p.y - pivot.y;
        fit.b = p.x - pivot.x;
        fit.low = fit.a * p.x - fit.b * p.y - (rest < 0 ? 0 : fit.b - 1);
    }
    return fit;
}

/* A sharp turn into a steeper face is a crease, however short the segment before it. */
static bool ends_at_wall(view from, line fit, lam_section_scale scale)
{
    const double least_step = 2, least_turn = 0.45; /* Layers, and radians. */
    const double own = (double)fit.a / (double)fit.b, aspect = scale.rise / scale.run;
    const double next = (double)(height_at(from, fit.count) - height_at(from, fit.count - 1));
    return fabs(next) > fabs(own) && fabs(next - own) > least_step &&
           fabs(atan(next * aspect) - atan(own * aspect)) > least_turn;
}

/* An arc that looks straight for a length L has, at t L past the end of that, left the line by at
 * most 4 t (1 + t) layers and the rounding. What leaves it much faster is another face. */
static bool ends_at_crease(view from, line fit, lam_section_scale scale)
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
        const int64_t rest = fit.a * x - fit.b * height_at(from, x) - fit.low;
        const double away = fabs((double)rest - (double)(fit.b - 1) / 2) / (double)fit.b;
        const double t = (double)(x + 1 - fit.count) / (double)fit.count;
        /* An arc that steepens gains height faster than it leaves the line. */
        const bool steepens = (rest < 0) == (fit.a > 0);
        if (away > (1.5 + 6 * t * (1 + t)) * (steepens ? LAM_MAX(steepness, 1) : 1))
            return true;
    }
    return false;
}

static int64_t length_of(stretch some)
{
    return some.last - some.first + 1;
}

static void note_segment(lam_section *section, stretch segment)
{
    for (int64_t i = segment.first; i <= segment.last; i++)
        if (length_of(segment) > length_of(section->places.at[i].straight))
            section->places.at[i].straight = segment;
}

static void find_segments(lam_section *section, lam_section_scale scale)
{
    const int64_t count = (int64_t)section->heights.count;
    for (int64_t first = 0, last = 0; last + 1 < count;) {
        const view ahead = view_from(section, first, 1);
        const line fit = straight_segment(ahead);
        last = first + fit.count - 1;
        note_segment(section, (stretch){first, last});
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
static void measure_straight(lam_section *section, stretch face, lam_section_scale scale)
{
    const view from = view_from(section, face.first, 1);
    const double n = (double)length_of(face), aspect = scale.rise / scale.run;
    double moment = 0;
    for (int64_t x = 0; x < length_of(face); x++)
        moment += ((double)x - (n - 1) / 2) * (double)height_at(from, x);
    const bool shared =
        length_of(section->places.at[face.first].straight) >= 2 * length_of(face) + 2;
    for (int64_t i = face.first; i <= face.last; i++) {
        lam_tangent *tangent = &section->tangents.at[i];
        tangent->slope = n > 1 ? (float)(aspect * 12 * moment / (n * (n * n - 1))) : 0;
        tangent->doubt = n > 1 ? (float)(aspect * (shared ? 1.5 : 1) / (n - 1)) : INFINITY;
        tangent->shared = shared;
    }
}

static point position(const lam_section *section, int64_t i, lam_section_scale scale)
{
    return (point){(double)i * scale.run, section->heights.at[i] * scale.rise};
}

static void integrate(lam_section *section, stretch face, lam_section_scale scale)
{
    place *places = section->places.at;
    for (int64_t i = face.first; i < face.last; i++) {
        const point p = position(section, i, scale), q = position(section, i + 1, scale);
        const double step = sqrt(scale.run * scale.run + (q.up - p.up) * (q.up - p.up));
        places[i + 1].arc = places[i].arc + step;
        places[i + 1].sum = (point){places[i].sum.along + step * (p.along + q.along) / 2,
                                    places[i].sum.up + step * (p.up + q.up) / 2};
    }
}

/* A curved face that has been integrated. */
typedef struct {
    const lam_section *section;
    stretch face;
    lam_section_scale scale;
} curve;

/* The integral of position up to a length along the curve. The search starts from place k. */
static point sum_to(const curve *self, double arc, int64_t k)
{
    const place *places = self->section->places.at;
    k = LAM_MIN(k, self->face.last - 1);
    while (k + 1 < self->face.last && places[k + 1].arc < arc)
        k++;
    while (k > self->face.first && places[k].arc > arc)
        k--;
    const point p = position(self->section, k, self->scale);
    const point q = position(self->section, k + 1, self->scale);
    const double past = arc - places[k].arc, half = past / (places[k + 1].arc - places[k].arc) / 2;
    return (point){places[k].sum.along + past * (p.along + half * (q.along - p.along)),
                   places[k].sum.up + past * (p.up + half * (q.up - p.up))};
}

/* The way between the centres of the two arms that meet at a length along the curve. On a circle
 * it is parallel to the tangent there. */
static point chord_at(const curve *self, double arc, double arm, int64_t near)
{
    const point a = sum_to(self, arc - arm, near), b = sum_to(self, arc, near);
    const point c = sum_to(self, arc + arm, near);
    return (point){(a.along - 2 * b.along + c.along) / arm, (a.up - 2 * b.up + c.up) / arm};
}

/* Over a short chord, less of the rounding is averaged away. */
static double doubt_of(point chord, lam_section_scale scale)
{
    const double layers = 0.35 + scale.run / (scale.run + 2 * chord.along) / 2;
    return layers * scale.rise / chord.along;
}

/* Close to an end there is no room for two arms, so the turning further in is carried on. */
static lam_tangent tangent_near_end(const curve *self, int64_t i, double arm)
{
    const double steepest = 1.55; /* Radians. */
    const place *places = self->section->places.at;
    const double here = places[i].arc, length = places[self->face.last].arc;
    const double middle = LAM_MIN(LAM_MAX(here, arm), length - arm), third = 2 * arm / 3;
    const point before = chord_at(self, middle - third / 2, third, i);
    const point after = chord_at(self, middle + third / 2, third, i);
    const double a = atan(before.up / before.along), b = atan(after.up / after.along);
    const double doubt = doubt_of(here < middle ? before : after, self->scale);
    const double turn = fabs(tan(b) - tan(a)) > doubt ? b - a : 0; /* Less is rounding. */
    const double angle = (a + b) / 2 + turn * (here - middle) / third;
    return (lam_tangent){.slope = (float)tan(LAM_MIN(LAM_MAX(angle, -steepest), steepest)),
                         .doubt = (float)(2 * doubt)};
}

/* The gentler a curve, the longer are its straight segments, and so the arms. */
static lam_tangent tangent_on_curve(const curve *self, int64_t i)
{
    const double fewest_layers = 5, share_of_segment = 0.75, share_at_end = 0.55;
    const double most_doubt = 0.08; /* Radians, with arms that an end has cut short. */
    const place *places = self->section->places.at;
    const double here = places[i].arc, length = places[self->face.last].arc;
    const double straight = places[LAM_MIN(places[i].straight.last, self->face.last)].arc -
                            places[LAM_MAX(places[i].straight.first, self->face.first)].arc;
    const double least = fewest_layers * LAM_MAX(self->scale.rise, self->scale.run);
    const double most = LAM_MIN(self->scale.widest, length / 2);
    const double arm = LAM_MIN(LAM_MAX(share_of_segment * straight, least), most);
    /* From an end, both arms reach the same way, and so must not get far past the segment. */
    const double end_arm = LAM_MIN(LAM_MAX(share_at_end * straight, least), most);
    const double room = LAM_MIN(here, length - here);
    if (room < arm / 2)
        return tangent_near_end(self, i, end_arm);
    const point chord = chord_at(self, here, LAM_MIN(arm, room), i);
    const double slope = chord.up / chord.along, doubt = doubt_of(chord, self->scale);
    if (room < arm && doubt > most_doubt * (1 + slope * slope))
        return tangent_near_end(self, i, end_arm);
    return (lam_tangent){.slope = (float)slope, .doubt = (float)doubt};
}

static void measure_curved(lam_section *section, stretch face, lam_section_scale scale)
{
    integrate(section, face, scale);
    for (int64_t i = face.first; i <= face.last; i++) {
        lam_tangent tangent = tangent_on_curve(&(curve){section, face, scale}, i);
        tangent.curved = true;
        tangent.crease = section->tangents.at[i].crease;
        section->tangents.at[i] = tangent;
    }
}

static bool is_straight(const lam_section *section, stretch face)
{
    view from = view_from(section, face.first, 1);
    from.count = length_of(face);
    return from.count <= 2 || straight_segment(from).count == from.count;
}

int lam_section_measure(lam_section *section, lam_section_scale scale, lam_error *err)
{
    const size_t count = section->heights.count;
    if (LAM_RESERVE(&section->tangents, count, err) < 0 ||
        LAM_RESERVE(&section->places, count, err) < 0)
        return -1;
    section->tangents.count = section->places.count = count;
    for (int64_t i = 0; i < (int64_t)count; i++) {
        section->tangents.at[i] = (lam_tangent){0};
        section->places.at[i] = (place){.straight = {i, i}};
    }
    find_segments(section, scale);
    for (stretch face = {0}; face.last < (int64_t)count; face.last++) {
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

void lam_section_free(lam_section *section)
{
    free(section->heights.at);
    free(section->tangents.at);
    free(section->places.at);
    *section = (lam_section){0};
}
