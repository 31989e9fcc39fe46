/* Decides which planar regions are planes, and which only approximate a curved surface: those in
 * a chain of similar regions that meet smoothly. Chains are found by union-find, in nearly
 * linear time. */
#include "base/union_find.h"
#include "mesh/features/planar_regions.h"

enum {
    LIKE_AREAS = 4, /* Regions are alike if neither has this many times the area of the other. */
    MIN_CURVE = 5,  /* This many, alike and joined by smooth creases, are a curved surface. */
};

/* The region across a smooth edge, if no feature has it. */
static uint32_t free_neighbour(const lam_planar_regions *regions, uint32_t edge)
{
    const uint32_t other = regions->edges.at[edge].neighbour;
    return other != LAM_NO_REGION && !regions->taken[other] ? other : LAM_NO_REGION;
}

static bool is_much_larger(const lam_planar_regions *regions, uint32_t region, uint32_t other)
{
    return regions->regions.at[region].area > LIKE_AREAS * regions->regions.at[other].area;
}

/* Any three points lie in a plane, so a lone triangle says little. */
static bool is_one_triangle(const lam_planar_regions *regions, uint32_t region)
{
    return regions->regions.at[region].end - regions->regions.at[region].first == 3;
}

/* Whether a region is half of a twisted four-sided one, or a rough one in a cylinder. */
static bool is_fragment(const lam_planar_regions *regions, uint32_t region)
{
    const uint32_t first = regions->regions.at[region].first;
    for (uint32_t i = first; i < first + 3 && is_one_triangle(regions, region); i++) {
        const uint32_t other = regions->edges.at[i].neighbour;
        if (other != LAM_NO_REGION && !is_much_larger(regions, region, other) &&
            (regions->taken[other] ||
             (is_one_triangle(regions, other) && !is_much_larger(regions, other, region))))
            return true;
    }
    return false;
}

/* Whether a region lies between two curved bands of its own size, as the top of a torus may. */
static bool is_band(const lam_planar_regions *regions, const bool *curved,
                    const lam_planar_region *region)
{
    double around = 0;
    for (uint32_t i = region->first; i < region->end; i++) {
        const uint32_t other = free_neighbour(regions, i);
        if (other == LAM_NO_REGION || !curved[other])
            return false;
        around += regions->regions.at[other].area;
    }
    return fabs(around / region->area - 2) < 0.2;
}

/* Sets sizes[f] to the number of regions in the chain of like ones that f belongs to. */
static int measure_chains(const lam_planar_regions *regions, uint32_t *sizes, lam_error *err)
{
    const uint32_t count = (uint32_t)regions->regions.count;
    uint32_t *sets = lam_union_find_new(count, err);
    if (!sets)
        return -1;
    for (uint32_t f = 0; f < count; f++) {
        const lam_planar_region *region = &regions->regions.at[f];
        for (uint32_t i = region->first; i < region->end && !regions->taken[f]; i++) {
            const uint32_t other = free_neighbour(regions, i);
            if (other < f && !is_much_larger(regions, f, other) &&
                !is_much_larger(regions, other, f))
                lam_union_find_union(sets, f, other);
        }
    }
    for (uint32_t f = 0; f < count; f++)
        sizes[lam_union_find_root(sets, f)]++;
    for (uint32_t f = 0; f < count; f++)
        sizes[f] = sizes[lam_union_find_root(sets, f)];
    free(sets);
    return 0;
}

/* A lone triangle with all its corners on a curved surface is part of it, however sharp. */
static int add_enclosed(const lam_planar_regions *regions, bool *curved, lam_error *err)
{
    bool *on_curve = lam_alloc(regions->mesh->vertices.count, sizeof *on_curve, err);
    if (!on_curve)
        return -1;
    const lam_planar_region *all = regions->regions.at;
    for (uint32_t f = 0; f < regions->regions.count; f++)
        for (uint32_t i = all[f].first; i < all[f].end && curved[f]; i++)
            on_curve[regions->edges.at[i].from] = true;
    for (uint32_t f = 0; f < regions->regions.count; f++) {
        bool enclosed = is_one_triangle(regions, f);
        for (uint32_t i = all[f].first; i < all[f].end && enclosed; i++)
            enclosed = on_curve[regions->edges.at[i].from];
        curved[f] = curved[f] || enclosed;
    }
    free(on_curve);
    return 0;
}

/* Long chains are curved, and so is whatever joins them smoothly without standing out. */
static int find_curved(const lam_planar_regions *regions, bool *curved, uint32_t *queue,
                       lam_error *err)
{
    if (measure_chains(regions, queue, err) < 0)
        return -1;
    size_t count = 0;
    for (uint32_t f = 0; f < regions->regions.count; f++) {
        curved[f] = queue[f] >= MIN_CURVE || (!regions->taken[f] && is_fragment(regions, f));
        if (curved[f])
            queue[count++] = f;
    }
    for (size_t next = 0; next < count; next++) {
        const lam_planar_region *region = &regions->regions.at[queue[next]];
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = free_neighbour(regions, i);
            if (other == LAM_NO_REGION || curved[other])
                continue;
            if (is_one_triangle(regions, other) || !is_much_larger(regions, other, queue[next]))
                curved[queue[count++] = other] = true;
        }
    }
    return add_enclosed(regions, curved, err);
}

static bool lies_in(const lam_planar_regions *regions, const lam_planar_region *plane,
                    const lam_planar_region *region)
{
    for (uint32_t i = region->first; i < region->end; i++)
        if (fabs(lam_dot(lam_sub(lam_region_edge_start(regions, i), plane->centre),
                         plane->normal)) > regions->tolerance)
            return false;
    return true;
}

/* Takes a region, with those that only coarse rounding has separated from it. */
static lam_found_feature take_plane(lam_planar_regions *regions, uint32_t seed, uint32_t *queue)
{
    const lam_planar_region *plane = &regions->regions.at[seed];
    lam_vec moment = {0}, normals = {0};
    double area = 0;
    size_t count = 0;
    regions->taken[queue[count++] = seed] = true;
    for (size_t next = 0; next < count; next++) {
        const lam_planar_region *region = &regions->regions.at[queue[next]];
        area += region->area;
        moment = lam_add(moment, lam_scale(region->centre, region->area));
        normals = lam_add(normals, lam_scale(region->normal, region->area));
        for (uint32_t i = region->first; i < region->end; i++) {
            const uint32_t other = free_neighbour(regions, i);
            if (other != LAM_NO_REGION && lies_in(regions, plane, &regions->regions.at[other]))
                regions->taken[queue[count++] = other] = true;
        }
    }
    return (lam_found_feature){.feature = {.kind = LAM_PLANE, .direction = lam_unit_vec(normals)},
                               .area = area,
                               .centre = lam_scale(moment, 1 / area)};
}

int lam_features_find_planes(lam_planar_regions *regions, double min_area,
                             lam_found_features *found, lam_error *err)
{
    bool *curved = lam_alloc(regions->regions.count, sizeof *curved, err);
    uint32_t *queue = lam_alloc(regions->regions.count, sizeof *queue, err);
    int result = curved && queue ? find_curved(regions, curved, queue, err) : -1;
    for (uint32_t f = 0; f < regions->regions.count && result == 0; f++) {
        if (regions->taken[f] || curved[f] || is_band(regions, curved, &regions->regions.at[f]) ||
            regions->regions.at[f].area <= regions->tolerance * regions->tolerance)
            continue;
        const lam_found_feature plane = take_plane(regions, f, queue);
        if (plane.area >= min_area)
            result = LAM_PUSH(found, plane, err);
    }
    free(curved);
    free(queue);
    return result;
}
