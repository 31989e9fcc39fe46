/* Growing a wall over its cylinder. */
#include "mesh/features/cylinder_region.h"

enum {
    MIN_TO_FIT = 4,   /* With fewer facets, the creases between them do not settle a cylinder. */
    MAX_TO_FIT = 200, /* A larger wall is fitted to a sample of its facets. */
    NEAR_SLACKS = 20,
};

int lam_wall_init(lam_wall *wall, const lam_facets *facets, lam_error *err)
{
    *wall = (lam_wall){.facets = facets};
    wall->members = lam_alloc_raw(facets->facets.count, sizeof *wall->members, err);
    wall->has = lam_alloc(facets->facets.count, sizeof *wall->has, err);
    return wall->members && wall->has ? 0 : -1;
}

void lam_wall_free(lam_wall *wall)
{
    free(wall->members);
    free(wall->has);
    free(wall->points.at);
    free(wall->sectors.at);
}

void lam_wall_clear(lam_wall *wall)
{
    while (wall->count > 0)
        wall->has[wall->members[--wall->count]] = false;
}

void lam_wall_add(lam_wall *wall, uint32_t facet)
{
    wall->has[wall->members[wall->count++] = facet] = true;
}

static bool is_on(const lam_wall *wall, lam_vec point, double slack)
{
    return fabs(lam_cylinder_miss(&wall->cylinder, point)) <= slack;
}

/* How far a facet's plane is from the axis; negative if it faces the wrong way. */
static double apothem(const lam_wall *wall, const lam_facet *facet)
{
    const double out = lam_dot(lam_cylinder_spoke(&wall->cylinder, facet->centre), facet->normal);
    return wall->hole ? -out : out;
}

static bool is_shallow(const lam_wall *wall, const lam_facet *facet)
{
    return apothem(wall, facet) >= wall->cylinder.radius * cos(lam_radians(LAM_SOFT_TURN / 2));
}

static bool touches(const lam_wall *wall, const lam_facet *facet, double slack)
{
    for (uint32_t i = facet->first; i < facet->end; i++)
        if (!is_on(wall, lam_edge_index_start(wall->facets, i), slack))
            return false;
    return is_shallow(wall, facet);
}

/* Where a mesh was cut after it was made, the new corners lie on the facets, inside the cylinder.
 * Such a facet still runs along the axis, and its soft creases that do so lie on the cylinder. */
static bool is_cut_facet(const lam_wall *wall, const lam_facet *facet)
{
    const lam_facets *facets = wall->facets;
    const lam_vec axis = wall->cylinder.axis;
    if (fabs(lam_dot(facet->normal, axis)) > lam_radians(0.1) || !is_shallow(wall, facet))
        return false;
    bool has_crease = false;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const double miss = lam_cylinder_miss(&wall->cylinder, lam_edge_index_start(facets, i));
        if (miss > facets->slack)
            return false;
        const lam_vec run = lam_edge_index_run(facets, i);
        if (facets->borders.at[i].beyond == LAM_NO_FACET ||
            lam_length(lam_across(run, axis)) > facets->slack ||
            lam_length(run) < 10 * facets->slack)
            continue;
        if (miss < -facets->slack)
            return false;
        has_crease = true;
    }
    return has_crease;
}

static bool fits(const lam_wall *wall, uint32_t number)
{
    const lam_facet *facet = &wall->facets->facets.at[number];
    return !wall->facets->taken[number] &&
           (touches(wall, facet, wall->facets->slack) || is_cut_facet(wall, facet));
}

/* Adds the neighbours that fit of the members from `next` on, until there are about `most`.
 * Returns the member that it stopped at. */
static uint32_t spread(lam_wall *wall, uint32_t next, uint32_t most)
{
    const lam_facets *facets = wall->facets;
    for (; next < wall->count && wall->count < most; next++) {
        const lam_facet *facet = &facets->facets.at[wall->members[next]];
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = facets->borders.at[i].beyond;
            if (other != LAM_NO_FACET && !wall->has[other] && fits(wall, other))
                lam_wall_add(wall, other);
        }
    }
    return next;
}

/* Fits to the ends of the creases between members, which lie on the cylinder however it was cut. */
static int refit(lam_wall *wall, lam_error *err)
{
    const lam_facets *facets = wall->facets;
    wall->points.count = 0;
    for (uint32_t m = 0; m < wall->count; m += (wall->count / MAX_TO_FIT) | 1) {
        const lam_facet *facet = &facets->facets.at[wall->members[m]];
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = facets->borders.at[i].beyond;
            const lam_vec point = lam_edge_index_start(facets, i);
            if (other != LAM_NO_FACET && wall->has[other] &&
                is_on(wall, point, 2 * facets->slack) && LAM_PUSH(&wall->points, point, err) < 0)
                return -1;
        }
    }
    wall->miss = wall->points.count == 0
                     ? HUGE_VAL
                     : lam_cylinder_refine(&wall->cylinder, wall->points.at, wall->points.count,
                                           facets->rounding);
    return 0;
}

int lam_wall_grow(lam_wall *wall, uint32_t seed, lam_cylinder cylinder, lam_error *err)
{
    const lam_facet *first = &wall->facets->facets.at[seed];
    lam_wall_clear(wall);
    wall->cylinder = cylinder;
    wall->hole = lam_dot(lam_cylinder_spoke(&cylinder, first->centre), first->normal) < 0;
    wall->miss = 0;
    if (!fits(wall, seed))
        return 0;
    lam_wall_add(wall, seed);
    for (uint32_t next = 0;;) {
        const uint32_t before = wall->count;
        next = spread(wall, next, 2 * before + 16);
        if (wall->count == before) /* Those that were refused may fit by now. */
            next = spread(wall, 0, 2 * before + 16);
        if (wall->count == before || wall->count < MIN_TO_FIT)
            return 0;
        if (refit(wall, err) < 0)
            return -1;
        /* A wall that goes on only by bending its cylinder is on some other surface. */
        if (wall->miss > wall->facets->slack / 3)
            return 0;
    }
}

bool lam_wall_drifts(lam_wall *wall)
{
    const lam_facets *facets = wall->facets;
    const uint32_t count = wall->count;
    double own = 0, near = 0;
    for (uint32_t m = 0; m < count; m++)
        own += facets->facets.at[wall->members[m]].area;
    for (uint32_t m = 0; m < wall->count && near < 2 * own; m++) {
        const lam_facet *facet = &facets->facets.at[wall->members[m]];
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = facets->borders.at[i].beyond;
            if (other == LAM_NO_FACET || wall->has[other] ||
                !touches(wall, &facets->facets.at[other], NEAR_SLACKS * facets->slack))
                continue;
            lam_wall_add(wall, other);
            near += facets->facets.at[other].area;
        }
    }
    if (near > own / 4)
        return true;
    while (wall->count > count)
        wall->has[wall->members[--wall->count]] = false;
    return false;
}

static bool is_enclosed(const lam_wall *wall, const lam_facet *facet)
{
    double outline = 0, shared = 0;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const uint32_t other = wall->facets->borders.at[i].beyond;
        const double length = lam_length(lam_edge_index_run(wall->facets, i));
        outline += length;
        shared += other != LAM_NO_FACET && wall->has[other] ? length : 0;
    }
    return shared > 0.75 * outline;
}

void lam_wall_fill_gaps(lam_wall *wall)
{
    const lam_facets *facets = wall->facets;
    for (uint32_t m = 0; m < wall->count; m++) {
        const lam_facet *facet = &facets->facets.at[wall->members[m]];
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = facets->borders.at[i].beyond;
            if (other != LAM_NO_FACET && !wall->has[other] && !facets->taken[other] &&
                touches(wall, &facets->facets.at[other], NEAR_SLACKS * facets->slack) &&
                is_enclosed(wall, &facets->facets.at[other]))
                lam_wall_add(wall, other);
        }
    }
}
