/* Which facets are planes, and which only stand in for a curved surface. */
#include "base/union_find.h"
#include "mesh/features/planar_regions.h"

enum {
    LIKE_AREAS = 4, /* Facets are alike if neither has this many times the area of the other. */
    MIN_CURVE = 5,  /* This many, alike and joined by soft creases, are a curved surface. */
};

/* The facet across a soft border, if no feature has it. */
static uint32_t free_beyond(const lam_facets *facets, uint32_t border)
{
    const uint32_t other = facets->borders.at[border].beyond;
    return other != LAM_NO_FACET && !facets->taken[other] ? other : LAM_NO_FACET;
}

static bool dwarfs(const lam_facets *facets, uint32_t facet, uint32_t other)
{
    return facets->facets.at[facet].area > LIKE_AREAS * facets->facets.at[other].area;
}

/* Any three points lie in a plane, so a lone triangle says little. */
static bool is_lone(const lam_facets *facets, uint32_t facet)
{
    return facets->facets.at[facet].end - facets->facets.at[facet].first == 3;
}

/* Whether a facet is half of a twisted four-sided one, or a rough one in a cylinder. */
static bool is_scrap(const lam_facets *facets, uint32_t facet)
{
    const uint32_t first = facets->facets.at[facet].first;
    for (uint32_t i = first; i < first + 3 && is_lone(facets, facet); i++) {
        const uint32_t other = facets->borders.at[i].beyond;
        if (other != LAM_NO_FACET && !dwarfs(facets, facet, other) &&
            (facets->taken[other] || (is_lone(facets, other) && !dwarfs(facets, other, facet))))
            return true;
    }
    return false;
}

/* Whether a facet lies between two curved bands of its own size, as the top of a torus may. */
static bool is_band(const lam_facets *facets, const bool *curved, const lam_facet *facet)
{
    double around = 0;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const uint32_t other = free_beyond(facets, i);
        if (other == LAM_NO_FACET || !curved[other])
            return false;
        around += facets->facets.at[other].area;
    }
    return fabs(around / facet->area - 2) < 0.2;
}

/* Sets sizes[f] to the number of facets in the chain of like ones that f belongs to. */
static int measure_chains(const lam_facets *facets, uint32_t *sizes, lam_error *err)
{
    const uint32_t count = (uint32_t)facets->facets.count;
    uint32_t *sets = lam_union_find_new(count, err);
    if (!sets)
        return -1;
    for (uint32_t f = 0; f < count; f++) {
        const lam_facet *facet = &facets->facets.at[f];
        for (uint32_t i = facet->first; i < facet->end && !facets->taken[f]; i++) {
            const uint32_t other = free_beyond(facets, i);
            if (other < f && !dwarfs(facets, f, other) && !dwarfs(facets, other, f))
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
static int add_enclosed(const lam_facets *facets, bool *curved, lam_error *err)
{
    bool *on_curve = lam_alloc(facets->mesh->vertices.count, sizeof *on_curve, err);
    if (!on_curve)
        return -1;
    const lam_facet *all = facets->facets.at;
    for (uint32_t f = 0; f < facets->facets.count; f++)
        for (uint32_t i = all[f].first; i < all[f].end && curved[f]; i++)
            on_curve[facets->borders.at[i].from] = true;
    for (uint32_t f = 0; f < facets->facets.count; f++) {
        bool enclosed = is_lone(facets, f);
        for (uint32_t i = all[f].first; i < all[f].end && enclosed; i++)
            enclosed = on_curve[facets->borders.at[i].from];
        curved[f] = curved[f] || enclosed;
    }
    free(on_curve);
    return 0;
}

/* Long chains are curved, and so is whatever joins them softly without standing out. */
static int find_curved(const lam_facets *facets, bool *curved, uint32_t *queue, lam_error *err)
{
    if (measure_chains(facets, queue, err) < 0)
        return -1;
    size_t count = 0;
    for (uint32_t f = 0; f < facets->facets.count; f++) {
        curved[f] = queue[f] >= MIN_CURVE || (!facets->taken[f] && is_scrap(facets, f));
        if (curved[f])
            queue[count++] = f;
    }
    for (size_t next = 0; next < count; next++) {
        const lam_facet *facet = &facets->facets.at[queue[next]];
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = free_beyond(facets, i);
            if (other == LAM_NO_FACET || curved[other])
                continue;
            if (is_lone(facets, other) || !dwarfs(facets, other, queue[next]))
                curved[queue[count++] = other] = true;
        }
    }
    return add_enclosed(facets, curved, err);
}

static bool lies_in(const lam_facets *facets, const lam_facet *plane, const lam_facet *facet)
{
    for (uint32_t i = facet->first; i < facet->end; i++)
        if (fabs(lam_dot(lam_sub(lam_edge_index_start(facets, i), plane->centre), plane->normal)) >
            facets->slack)
            return false;
    return true;
}

/* Takes a facet, with those that only coarse rounding has parted from it. */
static lam_found_feature take_plane(lam_facets *facets, uint32_t seed, uint32_t *queue)
{
    const lam_facet *plane = &facets->facets.at[seed];
    lam_vec moment = {0}, normals = {0};
    double area = 0;
    size_t count = 0;
    facets->taken[queue[count++] = seed] = true;
    for (size_t next = 0; next < count; next++) {
        const lam_facet *facet = &facets->facets.at[queue[next]];
        area += facet->area;
        moment = lam_add(moment, lam_scale(facet->centre, facet->area));
        normals = lam_add(normals, lam_scale(facet->normal, facet->area));
        for (uint32_t i = facet->first; i < facet->end; i++) {
            const uint32_t other = free_beyond(facets, i);
            if (other != LAM_NO_FACET && lies_in(facets, plane, &facets->facets.at[other]))
                facets->taken[queue[count++] = other] = true;
        }
    }
    return (lam_found_feature){{.kind = LAM_PLANE, .direction = lam_unit_vec(normals)},
                               .area = area,
                               .centre = lam_scale(moment, 1 / area)};
}

int lam_facets_take_planes(lam_facets *facets, double min_area, lam_found_features *found,
                           lam_error *err)
{
    bool *curved = lam_alloc(facets->facets.count, sizeof *curved, err);
    uint32_t *queue = lam_alloc(facets->facets.count, sizeof *queue, err);
    int result = curved && queue ? find_curved(facets, curved, queue, err) : -1;
    for (uint32_t f = 0; f < facets->facets.count && result == 0; f++) {
        if (facets->taken[f] || curved[f] || is_band(facets, curved, &facets->facets.at[f]) ||
            facets->facets.at[f].area <= facets->slack * facets->slack)
            continue;
        const lam_found_feature plane = take_plane(facets, f, queue);
        if (plane.area >= min_area)
            result = LAM_PUSH(found, plane, err);
    }
    free(curved);
    free(queue);
    return result;
}
