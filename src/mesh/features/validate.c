/* Decides whether a grown candidate is a cylinder. A good fit is not enough: any small part of a
 * smooth surface has one, and so has a whole band of a sphere or of a bent tube. So its arc, its
 * evenness and its surroundings are tested, at n log n in its members. */
#include "mesh/features/cylinder_region.h"

#define MIN_ARC 15.0      /* In degrees. */
#define GENTLE_ANGLE 12.0 /* Between the bands of a finely divided surface. */

enum {
    MIN_REGIONS = 3,
    MIN_UNEVEN = 8,  /* Fewer regions could lie on a circle by chance, so they must be even. */
    FLAT_WIDTHS = 4, /* A region of this many usual widths is a flat, as on a motor's shaft. */
};

typedef struct {
    double low, high;
} range;

static const range empty_range = {HUGE_VAL, -HUGE_VAL};

static range range_with(range r, double value)
{
    return (range){LAM_MIN(r.low, value), LAM_MAX(r.high, value)};
}

static const lam_planar_region *member(const lam_cylinder_region *candidate, uint32_t index)
{
    return &candidate->regions->regions.at[candidate->members[index]];
}

/* Extends a range of places along the axis by those of a region. */
static range along_axis(const lam_cylinder_region *candidate, const lam_planar_region *region,
                        range r)
{
    for (uint32_t i = region->first; i < region->end; i++) {
        const lam_vec offset =
            lam_sub(lam_region_edge_start(candidate->regions, i), candidate->cylinder.point);
        r = range_with(r, lam_dot(offset, candidate->cylinder.axis));
    }
    return r;
}

static double length_of(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    const range r = along_axis(candidate, region, empty_range);
    return r.high - r.low;
}

static double angle_about(lam_vec axis, lam_vec from, lam_vec to)
{
    return atan2(lam_dot(lam_cross(from, to), axis), lam_dot(from, to));
}

static lam_sector sector_of(const lam_cylinder_region *candidate, uint32_t index)
{
    const lam_cylinder *cylinder = &candidate->cylinder;
    const lam_planar_region *region = member(candidate, index);
    const lam_vec middle = lam_cylinder_radial(cylinder, region->centre);
    range r = empty_range;
    for (uint32_t i = region->first; i < region->end; i++) {
        const lam_vec spoke =
            lam_cylinder_radial(cylinder, lam_region_edge_start(candidate->regions, i));
        r = range_with(r, angle_about(cylinder->axis, middle, spoke));
    }
    const lam_vec zero = lam_cylinder_radial(cylinder, member(candidate, 0)->centre);
    return (lam_sector){.start = angle_about(cylinder->axis, zero, middle) + r.low,
                        .width = r.high - r.low,
                        .region = candidate->members[index]};
}

static int compare(double a, double b, const lam_sector *p, const lam_sector *q)
{
    if (a != b)
        return (a > b) - (a < b);
    return (p->region > q->region) - (p->region < q->region);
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
static int list_sectors(lam_cylinder_region *candidate, lam_error *err)
{
    if (LAM_RESERVE(&candidate->sectors, candidate->count, err) < 0)
        return -1;
    lam_sector *sectors = candidate->sectors.at;
    const uint32_t count = candidate->count;
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        sectors[i] = sector_of(candidate, i);
        total += sectors[i].width;
    }
    qsort(sectors, count, sizeof *sectors, by_width);
    double usual = 0, below = 0;
    for (uint32_t i = 0; i < count && below < total / 2; i++)
        below += usual = sectors[i].width;
    lam_cylinder_region_clear(candidate);
    for (uint32_t i = 0; i < count && sectors[i].width <= FLAT_WIDTHS * usual; i++)
        lam_cylinder_region_add(candidate, sectors[i].region);
    return 0;
}

/* Whether all are as wide as the widest, but for two that may have been cut short. */
static bool is_even(const lam_cylinder_region *candidate)
{
    const double widest = candidate->sectors.at[candidate->count - 1].width;
    const double min_width =
        0.999 * widest - candidate->regions->tolerance / candidate->cylinder.radius;
    return candidate->sectors.at[candidate->count - LAM_MAX(MIN_REGIONS, candidate->count - 2)]
               .width >= min_width;
}

/* The angle that the sectors cover together, in degrees. */
static double measure_arc(lam_cylinder_region *candidate)
{
    lam_sector *sectors = candidate->sectors.at;
    qsort(sectors, candidate->count, sizeof *sectors, by_start);
    double reached = -HUGE_VAL, covered = 0;
    for (uint32_t i = 0; i < candidate->count; i++)
        reached = fmax(reached, sectors[i].start + sectors[i].width - 2 * M_PI);
    for (uint32_t i = 0; i < candidate->count; i++) {
        const double end = sectors[i].start + sectors[i].width;
        covered += fmax(0, end - fmax(reached, sectors[i].start));
        reached = fmax(reached, end);
    }
    return fmin(360, covered / lam_radians(1));
}

/* What lies round a candidate. The rim is its outline as seen along the axis. */
typedef struct {
    double rim;
    double banded;  /* The rim that goes on smoothly into another band, at least half as long. */
    double stepped; /* The part of that where the band is about as long, and hardly turns. */
} surroundings;

static void measure_surroundings(const lam_cylinder_region *candidate,
                                 const lam_planar_region *region, double length,
                                 surroundings *around)
{
    const lam_planar_regions *regions = candidate->regions;
    for (uint32_t i = region->first; i < region->end; i++) {
        const uint32_t neighbour = regions->edges.at[i].neighbour;
        if (neighbour != LAM_NO_REGION && candidate->has[neighbour])
            continue;
        const double rim =
            lam_length(lam_across(lam_region_edge_vector(regions, i), candidate->cylinder.axis));
        around->rim += rim;
        if (neighbour == LAM_NO_REGION)
            continue;
        const lam_planar_region *other = &regions->regions.at[neighbour];
        const double next = rim > regions->tolerance ? length_of(candidate, other) : 0;
        if (next < length / 2)
            continue;
        around->banded += rim;
        if (next < 2 * length &&
            lam_dot(region->normal, other->normal) > cos(lam_radians(GENTLE_ANGLE)))
            around->stepped += rim;
    }
}

static bool is_band(const lam_cylinder_region *candidate, const lam_found_feature *found)
{
    const double mean_length = found->area / (found->radius * lam_radians(found->arc));
    surroundings around = {0};
    for (uint32_t i = 0; i < candidate->count; i++)
        measure_surroundings(candidate, member(candidate, i),
                             fmax(mean_length, length_of(candidate, member(candidate, i))),
                             &around);
    return around.banded + around.stepped > 0.6 * around.rim;
}

/* A candidate whose surface only drifts off the cylinder is a part of something else, unless it
 * fits exactly: then it is a short one between fillets. */
static bool is_part_of_other_surface(lam_cylinder_region *candidate)
{
    const bool exact =
        candidate->count >= MIN_UNEVEN && candidate->residual <= candidate->regions->rounding / 4;
    return !exact && lam_cylinder_region_drifts(candidate);
}

/* How far inside the cylinder a region's outline comes, which is as far as any of it does. */
static double chord_of(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    double nearest = candidate->cylinder.radius;
    for (uint32_t i = region->first; i < region->end; i++) {
        const lam_vec start =
            lam_cylinder_radial(&candidate->cylinder, lam_region_edge_start(candidate->regions, i));
        const lam_vec run =
            lam_across(lam_region_edge_vector(candidate->regions, i), candidate->cylinder.axis);
        const double square = lam_dot(run, run);
        const double t = square > 0 ? fmin(1, fmax(0, -lam_dot(start, run) / square)) : 0;
        nearest = fmin(nearest, lam_length(lam_add(start, lam_scale(run, t))));
    }
    return candidate->cylinder.radius - nearest;
}

static void describe(const lam_cylinder_region *candidate, double arc, lam_found_feature *found)
{
    const lam_cylinder *cylinder = &candidate->cylinder;
    *found = (lam_found_feature){.feature = {.kind = LAM_CYLINDER, .direction = cylinder->axis},
                                 .hole = candidate->hole,
                                 .radius = cylinder->radius,
                                 .arc = arc};
    range r = empty_range;
    for (uint32_t i = 0; i < candidate->count; i++) {
        found->area += member(candidate, i)->area;
        found->feature.chord =
            fmax(found->feature.chord, chord_of(candidate, member(candidate, i)));
        r = along_axis(candidate, member(candidate, i), r);
    }
    found->length = r.high - r.low;
    found->centre = lam_add(cylinder->point, lam_scale(cylinder->axis, (r.low + r.high) / 2));
}

int lam_cylinder_region_validate(lam_cylinder_region *candidate, lam_found_feature *found,
                                 lam_error *err)
{
    if (candidate->count < MIN_REGIONS || is_part_of_other_surface(candidate) ||
        candidate->residual > candidate->regions->tolerance / 3)
        return 0;
    lam_cylinder_region_fill_gaps(candidate);
    if (list_sectors(candidate, err) < 0)
        return -1;
    if (candidate->count < MIN_REGIONS || (candidate->count < MIN_UNEVEN && !is_even(candidate)))
        return 0;
    const double arc = measure_arc(candidate);
    if (arc < MIN_ARC)
        return 0;
    describe(candidate, arc, found);
    return !is_band(candidate, found);
}
