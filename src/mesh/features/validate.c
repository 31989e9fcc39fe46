/* Whether a wall is a cylinder. Fitting one is not enough: so does any small piece of a smooth
 * surface, and a whole band of a sphere or of a bent tube. */
#include "mesh/features/cylinder_region.h"

#define MIN_ARC 15.0     /* In degrees. */
#define GENTLE_TURN 12.0 /* Between the bands of a finely divided surface. */

enum {
    MIN_FACETS = 3,
    MIN_UNEVEN = 8,  /* Fewer facets could lie on a circle by chance, so they must be even. */
    FLAT_WIDTHS = 4, /* A facet of this many usual widths is a flat, as on a motor's shaft. */
};

typedef struct {
    double low, high;
} range;

static const range nothing = {HUGE_VAL, -HUGE_VAL};

static range range_with(range r, double value)
{
    return (range){LAM_MIN(r.low, value), LAM_MAX(r.high, value)};
}

static const lam_facet *member(const lam_wall *wall, uint32_t index)
{
    return &wall->facets->facets.at[wall->members[index]];
}

/* Extends a range of places along the axis by those of a facet. */
static range along_axis(const lam_wall *wall, const lam_facet *facet, range r)
{
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const lam_vec offset = lam_sub(lam_edge_index_start(wall->facets, i), wall->cylinder.point);
        r = range_with(r, lam_dot(offset, wall->cylinder.axis));
    }
    return r;
}

static double length_of(const lam_wall *wall, const lam_facet *facet)
{
    const range r = along_axis(wall, facet, nothing);
    return r.high - r.low;
}

static double angle_about(lam_vec axis, lam_vec from, lam_vec to)
{
    return atan2(lam_dot(lam_cross(from, to), axis), lam_dot(from, to));
}

static lam_sector sector_of(const lam_wall *wall, uint32_t index)
{
    const lam_cylinder *cylinder = &wall->cylinder;
    const lam_facet *facet = member(wall, index);
    const lam_vec middle = lam_cylinder_spoke(cylinder, facet->centre);
    range r = nothing;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const lam_vec spoke = lam_cylinder_spoke(cylinder, lam_edge_index_start(wall->facets, i));
        r = range_with(r, angle_about(cylinder->axis, middle, spoke));
    }
    const lam_vec zero = lam_cylinder_spoke(cylinder, member(wall, 0)->centre);
    return (lam_sector){angle_about(cylinder->axis, zero, middle) + r.low, r.high - r.low,
                        wall->members[index]};
}

static int compare(double a, double b, const lam_sector *p, const lam_sector *q)
{
    return a != b ? (a > b) - (a < b) : (p->facet > q->facet) - (p->facet < q->facet);
}

static int by_width(const void *a, const void *b)
{
    const lam_sector *p = a, *q = b;
    return compare(p->width, q->width, p, q);
}

static int by_start(const void *a, const void *b)
{
    const lam_sector *p = a, *q = b;
    return compare(p->start, q->start, p, q);
}

/* Lists the members' sectors by width, and drops the members that are flats. */
static int list_sectors(lam_wall *wall, lam_error *err)
{
    if (LAM_RESERVE(&wall->sectors, wall->count, err) < 0)
        return -1;
    lam_sector *sectors = wall->sectors.at;
    const uint32_t count = wall->count;
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        sectors[i] = sector_of(wall, i);
        total += sectors[i].width;
    }
    qsort(sectors, count, sizeof *sectors, by_width);
    double usual = 0, below = 0;
    for (uint32_t i = 0; i < count && below < total / 2; i++)
        below += usual = sectors[i].width;
    lam_wall_clear(wall);
    for (uint32_t i = 0; i < count && sectors[i].width <= FLAT_WIDTHS * usual; i++)
        lam_wall_add(wall, sectors[i].facet);
    return 0;
}

/* Whether all are as wide as the widest, but for two that may have been cut short. */
static bool is_even(const lam_wall *wall)
{
    const double widest = wall->sectors.at[wall->count - 1].width;
    const double least = 0.999 * widest - wall->facets->slack / wall->cylinder.radius;
    return wall->sectors.at[wall->count - LAM_MAX(MIN_FACETS, wall->count - 2)].width >= least;
}

/* The angle that the sectors cover together, in degrees. */
static double measure_arc(lam_wall *wall)
{
    lam_sector *sectors = wall->sectors.at;
    qsort(sectors, wall->count, sizeof *sectors, by_start);
    double reached = -HUGE_VAL, covered = 0;
    for (uint32_t i = 0; i < wall->count; i++)
        reached = fmax(reached, sectors[i].start + sectors[i].width - 2 * M_PI);
    for (uint32_t i = 0; i < wall->count; i++) {
        const double end = sectors[i].start + sectors[i].width;
        covered += fmax(0, end - fmax(reached, sectors[i].start));
        reached = fmax(reached, end);
    }
    return fmin(360, covered / lam_radians(1));
}

/* What lies round a wall. The rim is its outline as seen along the axis. */
typedef struct {
    double rim;
    double banded;  /* The rim that goes on softly into another band, at least half as long. */
    double stepped; /* The part of that where the band is about as long, and hardly turns. */
} surroundings;

static void look_beyond(const lam_wall *wall, const lam_facet *facet, double length,
                        surroundings *around)
{
    const lam_facets *facets = wall->facets;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const uint32_t beyond = facets->borders.at[i].beyond;
        if (beyond != LAM_NO_FACET && wall->has[beyond])
            continue;
        const double rim =
            lam_length(lam_across(lam_edge_index_run(facets, i), wall->cylinder.axis));
        around->rim += rim;
        if (beyond == LAM_NO_FACET)
            continue;
        const lam_facet *other = &facets->facets.at[beyond];
        const double next = rim > facets->slack ? length_of(wall, other) : 0;
        if (next < length / 2)
            continue;
        around->banded += rim;
        if (next < 2 * length &&
            lam_dot(facet->normal, other->normal) > cos(lam_radians(GENTLE_TURN)))
            around->stepped += rim;
    }
}

static bool is_band(const lam_wall *wall, const lam_found_feature *found)
{
    const double mean_length = found->area / (found->radius * lam_radians(found->arc));
    surroundings around = {0};
    for (uint32_t i = 0; i < wall->count; i++)
        look_beyond(wall, member(wall, i), fmax(mean_length, length_of(wall, member(wall, i))),
                    &around);
    return around.banded + around.stepped > 0.6 * around.rim;
}

/* A wall whose surface only drifts off the cylinder is a piece of something else, unless it fits
 * exactly: then it is a short one between fillets. */
static bool is_piece(lam_wall *wall)
{
    const bool exact = wall->count >= MIN_UNEVEN && wall->miss <= wall->facets->rounding / 4;
    return !exact && lam_wall_drifts(wall);
}

/* How far inside the cylinder a facet's outline comes, which is as far as any of it does. */
static double chord_of(const lam_wall *wall, const lam_facet *facet)
{
    double nearest = wall->cylinder.radius;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const lam_vec start =
            lam_cylinder_spoke(&wall->cylinder, lam_edge_index_start(wall->facets, i));
        const lam_vec run = lam_across(lam_edge_index_run(wall->facets, i), wall->cylinder.axis);
        const double square = lam_dot(run, run);
        const double part = square > 0 ? fmin(1, fmax(0, -lam_dot(start, run) / square)) : 0;
        nearest = fmin(nearest, lam_length(lam_add(start, lam_scale(run, part))));
    }
    return wall->cylinder.radius - nearest;
}

static void describe(const lam_wall *wall, double arc, lam_found_feature *found)
{
    const lam_cylinder *cylinder = &wall->cylinder;
    *found = (lam_found_feature){{.kind = LAM_CYLINDER, .direction = cylinder->axis},
                                 .hole = wall->hole,
                                 .radius = cylinder->radius,
                                 .arc = arc};
    range r = nothing;
    for (uint32_t i = 0; i < wall->count; i++) {
        found->area += member(wall, i)->area;
        found->feature.chord = fmax(found->feature.chord, chord_of(wall, member(wall, i)));
        r = along_axis(wall, member(wall, i), r);
    }
    found->length = r.high - r.low;
    found->centre = lam_add(cylinder->point, lam_scale(cylinder->axis, (r.low + r.high) / 2));
}

int lam_wall_judge(lam_wall *wall, lam_found_feature *found, lam_error *err)
{
    if (wall->count < MIN_FACETS || is_piece(wall) || wall->miss > wall->facets->slack / 3)
        return 0;
    lam_wall_fill_gaps(wall);
    if (list_sectors(wall, err) < 0)
        return -1;
    if (wall->count < MIN_FACETS || (wall->count < MIN_UNEVEN && !is_even(wall)))
        return 0;
    const double arc = measure_arc(wall);
    if (arc < MIN_ARC)
        return 0;
    describe(wall, arc, found);
    return !is_band(wall, found);
}
