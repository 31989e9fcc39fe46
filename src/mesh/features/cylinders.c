/* Finds cylinders by seeded region growing. Most are meshed as strips along the axis, and three
 * creases give the seed. The rest are seeded by a fit to a small patch of planar regions.
 * Regions that have been tried seed nothing again, which keeps the cost about linear. */
#include "mesh/features/cylinder_region.h"

enum {
    MAX_CREASES = 8, /* Of one region, to try as an axis. */
    MAX_EDGES = 12,  /* Of a region in a patch. */
    PATCH_REGIONS = 16,
    MIN_PATCH = 10,
    MAX_OLD = 3, /* Regions of a patch that have been tried before. */
    UNLIKE_AREAS = 20,
    MIN_TRIED = 8, /* The regions of a candidate this large would only start the same one again. */
};

typedef struct {
    lam_planar_regions *regions;
    lam_cylinder_region candidate;
    bool *tried;
    double min_area;
    lam_found_features *found;
} search;

static void mark_members(const lam_cylinder_region *candidate, bool *marks)
{
    for (uint32_t i = 0; i < candidate->count; i++)
        marks[candidate->members[i]] = true;
}

static int try_cylinder(search *s, uint32_t seed, lam_cylinder cylinder, lam_error *err)
{
    if (lam_cylinder_region_grow(&s->candidate, seed, cylinder, err) < 0)
        return -1;
    const bool large = s->candidate.count >= MIN_TRIED;
    lam_found_feature feature;
    const int valid = lam_cylinder_region_validate(&s->candidate, &feature, err);
    if (large)
        mark_members(&s->candidate, s->tried);
    if (valid <= 0)
        return valid;
    mark_members(&s->candidate, s->regions->taken);
    return feature.area >= s->min_area ? LAM_PUSH(s->found, feature, err) : 0;
}

/* The region across a smooth edge, if it is free and could be of one surface with `region`. */
static uint32_t partner(const lam_planar_regions *regions, const lam_planar_region *region,
                        uint32_t edge)
{
    const uint32_t other = regions->edges.at[edge].neighbour;
    if (other == LAM_NO_REGION || regions->taken[other])
        return LAM_NO_REGION;
    const double area = regions->regions.at[other].area;
    return area < UNLIKE_AREAS * region->area && region->area < UNLIKE_AREAS * area ? other
                                                                                    : LAM_NO_REGION;
}

/* Finds a point on another smooth crease of a region that runs beside the one through `start`. */
static bool find_parallel(const lam_planar_regions *regions, const lam_planar_region *region,
                          lam_vec start, lam_vec axis, lam_vec *point)
{
    const double tolerance = regions->tolerance;
    for (uint32_t i = region->first; i < region->end; i++) {
        if (regions->edges.at[i].neighbour == LAM_NO_REGION)
            continue;
        const lam_vec run = lam_region_edge_vector(regions, i), skew = lam_across(run, axis);
        if (lam_dot(skew, skew) > fmin(tolerance * tolerance, 1e-4 * lam_dot(run, run)))
            continue;
        *point = lam_region_edge_start(regions, i);
        if (lam_length(lam_across(lam_sub(*point, start), axis)) > tolerance)
            return true;
    }
    return false;
}

static lam_vec farthest_corner(const lam_planar_regions *regions, const lam_planar_region *region,
                               lam_vec start, lam_vec axis)
{
    lam_vec farthest = start;
    double max_square = 0;
    for (uint32_t i = region->first; i < region->end; i++) {
        const lam_vec corner = lam_region_edge_start(regions, i);
        const lam_vec away = lam_across(lam_sub(corner, start), axis);
        if (lam_dot(away, away) > max_square) {
            max_square = lam_dot(away, away);
            farthest = corner;
        }
    }
    return farthest;
}

static int start_from_strip(search *s, uint32_t seed, lam_error *err)
{
    const lam_planar_regions *regions = s->regions;
    const lam_planar_region *region = &regions->regions.at[seed];
    uint32_t last = LAM_NO_REGION, tries = 0;
    for (uint32_t i = region->first; i < region->end && tries < MAX_CREASES; i++) {
        const uint32_t other = partner(regions, region, i);
        if (other == LAM_NO_REGION || other == last || regions->taken[seed])
            continue;
        last = other;
        tries++;
        const lam_vec axis = lam_unit_vec(lam_region_edge_vector(regions, i));
        lam_vec points[3] = {lam_region_edge_start(regions, i)};
        if (!find_parallel(regions, region, points[0], axis, &points[1]))
            continue;
        points[2] = farthest_corner(regions, &regions->regions.at[other], points[0], axis);
        lam_cylinder cylinder;
        if (lam_cylinder_along(axis, points, 3, &cylinder) &&
            try_cylinder(s, seed, cylinder, err) < 0)
            return -1;
    }
    return 0;
}

/* Grows a patch in the candidate, always over the longest crease, which is the least likely to be a
 * cylinder's rim. It gives up on regions that have been tried. */
static void grow_patch(lam_cylinder_region *candidate, const bool *tried, uint32_t seed)
{
    const lam_planar_regions *regions = candidate->regions;
    struct {
        uint32_t region;
        double square;
    } frontier[PATCH_REGIONS * MAX_EDGES];
    size_t count = 0, old = 0;
    lam_cylinder_region_clear(candidate);
    for (uint32_t next = seed; next != LAM_NO_REGION && candidate->count < PATCH_REGIONS;) {
        const lam_planar_region *region = &regions->regions.at[next];
        old += tried[next];
        if (old > MAX_OLD)
            return;
        lam_cylinder_region_add(candidate, next);
        for (uint32_t i = region->first; i < LAM_MIN(region->end, region->first + MAX_EDGES); i++) {
            const lam_vec run = lam_region_edge_vector(regions, i);
            frontier[count].region = partner(regions, &regions->regions.at[seed], i);
            frontier[count].square = lam_dot(run, run);
            count +=
                frontier[count].region != LAM_NO_REGION && !candidate->has[frontier[count].region];
        }
        next = LAM_NO_REGION;
        double longest = 0;
        for (size_t i = 0; i < count; i++) {
            if (frontier[i].square > longest && !candidate->has[frontier[i].region]) {
                longest = frontier[i].square;
                next = frontier[i].region;
            }
        }
    }
}

/* The line that the patch's normals turn about. */
static lam_vec guess_axis(const lam_cylinder_region *candidate)
{
    const lam_planar_region *all = candidate->regions->regions.at;
    lam_vec mean = {0}, widest = {0}, sum = {0};
    for (uint32_t i = 0; i < candidate->count; i++)
        mean = lam_add(mean, all[candidate->members[i]].normal);
    for (uint32_t i = 0; i < candidate->count; i++) {
        const lam_vec turn = lam_cross(mean, all[candidate->members[i]].normal);
        if (lam_dot(turn, turn) > lam_dot(widest, widest))
            widest = turn;
    }
    for (uint32_t i = 0; i < candidate->count; i++) {
        const lam_vec turn = lam_cross(mean, all[candidate->members[i]].normal);
        sum = lam_add(sum, lam_scale(turn, lam_dot(turn, widest)));
    }
    return lam_unit_vec(sum);
}

static int start_from_patch(search *s, uint32_t seed, lam_error *err)
{
    const lam_planar_regions *regions = s->regions;
    grow_patch(&s->candidate, s->tried, seed);
    if (s->candidate.count < MIN_PATCH)
        return 0;
    mark_members(&s->candidate, s->tried);
    lam_vec points[PATCH_REGIONS * MAX_EDGES];
    size_t count = 0;
    for (uint32_t m = 0; m < s->candidate.count; m++) {
        const lam_planar_region *region = &regions->regions.at[s->candidate.members[m]];
        for (uint32_t i = region->first; i < LAM_MIN(region->end, region->first + MAX_EDGES); i++)
            points[count++] = lam_region_edge_start(regions, i);
    }
    lam_cylinder cylinder;
    if (!lam_cylinder_along(guess_axis(&s->candidate), points, count, &cylinder) ||
        lam_cylinder_refine(&cylinder, points, count, regions->rounding) > regions->tolerance / 3)
        return 0;
    return try_cylinder(s, seed, cylinder, err);
}

static int sweep(search *s, int (*start)(search *s, uint32_t seed, lam_error *err), lam_error *err)
{
    for (uint32_t f = 0; f < s->regions->regions.count; f++)
        if (!s->regions->taken[f] && !s->tried[f] && start(s, f, err) < 0)
            return -1;
    return 0;
}

int lam_features_find_cylinders(lam_planar_regions *regions, double min_area,
                                lam_found_features *found, lam_error *err)
{
    search s = {.regions = regions, .min_area = min_area, .found = found};
    s.tried = lam_alloc(regions->regions.count, sizeof *s.tried, err);
    if (!s.tried)
        return -1;
    int result = lam_cylinder_region_init(&s.candidate, regions, err);
    if (result == 0)
        result = sweep(&s, start_from_strip, err);
    if (result == 0)
        result = sweep(&s, start_from_patch, err);
    lam_cylinder_region_free(&s.candidate);
    free(s.tried);
    return result;
}
