/* Region growing for one cylinder: planar regions that lie on it are added breadth first, and it
 * is fitted again by least squares whenever their number has doubled. The cost is about linear
 * in the members. */
#include "mesh/features/cylinder_region.h"

#include <assert.h>

enum {
    MIN_TO_FIT = 4, /* With fewer regions, the creases between them do not determine a cylinder. */
    MAX_TO_FIT = 200, /* A larger candidate is fitted to a sample of its regions. */
    NEAR_TOLERANCES = 20,
};

int lam_cylinder_region_init(lam_cylinder_region *candidate, const lam_planar_regions *regions,
                             lam_error *err)
{
    *candidate = (lam_cylinder_region){.regions = regions};
    candidate->members = lam_alloc_raw(regions->regions.count, sizeof *candidate->members, err);
    candidate->has = lam_alloc(regions->regions.count, sizeof *candidate->has, err);
    return candidate->members && candidate->has ? 0 : -1;
}

void lam_cylinder_region_free(lam_cylinder_region *candidate)
{
    free(candidate->members);
    free(candidate->has);
    free(candidate->points.at);
    free(candidate->sectors.at);
}

void lam_cylinder_region_clear(lam_cylinder_region *candidate)
{
    while (candidate->count > 0)
        candidate->has[candidate->members[--candidate->count]] = false;
}

void lam_cylinder_region_add(lam_cylinder_region *candidate, uint32_t region)
{
    assert(!candidate->has[region]);
    candidate->members[candidate->count++] = region;
    candidate->has[region] = true;
}

static bool is_on(const lam_cylinder_region *candidate, lam_vec point, double tolerance)
{
    return fabs(lam_cylinder_residual(&candidate->cylinder, point)) <= tolerance;
}

/* How far a region's plane is from the axis; negative if it faces the wrong way. */
static double apothem(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    const double out =
        lam_dot(lam_cylinder_radial(&candidate->cylinder, region->centre), region->normal);
    return candidate->hole ? -out : out;
}

static bool is_shallow(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    return apothem(candidate, region) >=
           candidate->cylinder.radius * cos(lam_radians(LAM_SMOOTH_ANGLE / 2));
}

static bool touches(const lam_cylinder_region *candidate, const lam_planar_region *region,
                    double tolerance)
{
    for (uint32_t i = region->first; i < region->end; i++)
        if (!is_on(candidate, lam_region_edge_start(candidate->regions, i), tolerance))
            return false;
    return is_shallow(candidate, region);
}

/* Where a mesh was cut after it was made, the new corners lie on the regions, inside the
 * cylinder. Such a region still runs along the axis, and its smooth creases that do so lie on
 * the cylinder. */
static bool is_cut_region(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    const lam_planar_regions *regions = candidate->regions;
    const lam_vec axis = candidate->cylinder.axis;
    if (fabs(lam_dot(region->normal, axis)) > lam_radians(0.1) || !is_shallow(candidate, region))
        return false;
    bool has_crease = false;
    for (uint32_t i = region->first; i < region->end; i++) {
        const double residual =
            lam_cylinder_residual(&candidate->cylinder, lam_region_edge_start(regions, i));
        if (residual > regions->tolerance)
            return false;
        const lam_vec run = lam_region_edge_vector(regions, i);
        if (regions->edges.at[i].neighbour == LAM_NO_REGION ||
            lam_length(lam_across(run, axis)) > regions->tolerance ||
            lam_length(run) < 10 * regions->tolerance)
            continue;
        if (residual < -regions->tolerance)
            return false;
        has_crease = true;
    }
    return has_crease;
}

static bool fits(const lam_cylinder_region *candidate, uint32_t number)
{
    const lam_planar_region *region = &candidate->regions->regions.at[number];
    return !candidate->regions->taken[number] &&
           (touches(candidate, region, candidate->regions->tolerance) ||
            is_cut_region(candidate, region));
}

/* Adds the neighbours that fit of the members from `next` on, until there are about `max_count`.
 * Returns the member that it stopped at. */
static uint32_t spread(lam_cylinder_region *candidate, uint32_t next, uint32_t max_count)
{
    const lam_planar_regions *regions = candidate->regions;
    for (; next < candidate->count && candidate->count < max_count; next++) {
        const lam_planar_region *region = &regions->regions.at[candidate->members[next]];
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = regions->edges.at[i].neighbour;
            if (other != LAM_NO_REGION && !candidate->has[other] && fits(candidate, other))
                lam_cylinder_region_add(candidate, other);
        }
    }
    return next;
}

/* Fits to the ends of the creases between members, which lie on the cylinder however it was cut. */
static int refit(lam_cylinder_region *candidate, lam_error *err)
{
    const lam_planar_regions *regions = candidate->regions;
    candidate->points.count = 0;
    for (uint32_t m = 0; m < candidate->count; m += (candidate->count / MAX_TO_FIT) | 1) {
        const lam_planar_region *region = &regions->regions.at[candidate->members[m]];
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = regions->edges.at[i].neighbour;
            const lam_vec point = lam_region_edge_start(regions, i);
            if (other != LAM_NO_REGION && candidate->has[other] &&
                is_on(candidate, point, 2 * regions->tolerance) &&
                LAM_PUSH(&candidate->points, point, err) < 0)
                return -1;
        }
    }
    candidate->residual = candidate->points.count == 0
                              ? HUGE_VAL
                              : lam_cylinder_refine(&candidate->cylinder, candidate->points.at,
                                                    candidate->points.count, regions->rounding);
    return 0;
}

int lam_cylinder_region_grow(lam_cylinder_region *candidate, uint32_t seed, lam_cylinder cylinder,
                             lam_error *err)
{
    const lam_planar_region *first = &candidate->regions->regions.at[seed];
    lam_cylinder_region_clear(candidate);
    candidate->cylinder = cylinder;
    candidate->hole = lam_dot(lam_cylinder_radial(&cylinder, first->centre), first->normal) < 0;
    candidate->residual = 0;
    if (!fits(candidate, seed))
        return 0;
    lam_cylinder_region_add(candidate, seed);
    for (uint32_t next = 0;;) {
        const uint32_t before = candidate->count;
        next = spread(candidate, next, 2 * before + 16);
        if (candidate->count == before) /* Those that were refused may fit by now. */
            next = spread(candidate, 0, 2 * before + 16);
        if (candidate->count == before || candidate->count < MIN_TO_FIT)
            return 0;
        if (refit(candidate, err) < 0)
            return -1;
        /* A candidate that goes on only by bending its cylinder is on some other surface. */
        if (candidate->residual > candidate->regions->tolerance / 3)
            return 0;
    }
}

bool lam_cylinder_region_drifts(lam_cylinder_region *candidate)
{
    const lam_planar_regions *regions = candidate->regions;
    const uint32_t count = candidate->count;
    double own = 0, near = 0;
    for (uint32_t m = 0; m < count; m++)
        own += regions->regions.at[candidate->members[m]].area;
    for (uint32_t m = 0; m < candidate->count && near < 2 * own; m++) {
        const lam_planar_region *region = &regions->regions.at[candidate->members[m]];
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = regions->edges.at[i].neighbour;
            if (other == LAM_NO_REGION || candidate->has[other] ||
                !touches(candidate, &regions->regions.at[other],
                         NEAR_TOLERANCES * regions->tolerance))
                continue;
            lam_cylinder_region_add(candidate, other);
            near += regions->regions.at[other].area;
        }
    }
    if (near > own / 4)
        return true;
    while (candidate->count > count)
        candidate->has[candidate->members[--candidate->count]] = false;
    return false;
}

static bool is_enclosed(const lam_cylinder_region *candidate, const lam_planar_region *region)
{
    double outline = 0, shared = 0;
    for (uint32_t i = region->first; i < region->end; i++) {
        const uint32_t other = candidate->regions->edges.at[i].neighbour;
        const double length = lam_length(lam_region_edge_vector(candidate->regions, i));
        outline += length;
        shared += other != LAM_NO_REGION && candidate->has[other] ? length : 0;
    }
    return shared > 0.75 * outline;
}

void lam_cylinder_region_fill_gaps(lam_cylinder_region *candidate)
{
    const lam_planar_regions *regions = candidate->regions;
    for (uint32_t m = 0; m < candidate->count; m++) {
        const lam_planar_region *region = &regions->regions.at[candidate->members[m]];
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = regions->edges.at[i].neighbour;
            if (other != LAM_NO_REGION && !candidate->has[other] && !regions->taken[other] &&
                touches(candidate, &regions->regions.at[other],
                        NEAR_TOLERANCES * regions->tolerance) &&
                is_enclosed(candidate, &regions->regions.at[other]))
                lam_cylinder_region_add(candidate, other);
        }
    }
}
