/* Where cylinders start. Most are meshed as strips along the axis, and three creases give them.
 * The rest are found by fitting to a patch of facets. */
#include "mesh/features/cylinder_region.h"

enum {
    MAX_CREASES = 8,  /* Of one facet, to try as an axis. */
    MAX_BORDERS = 12, /* Of a facet in a patch. */
    PATCH_FACETS = 16,
    MIN_PATCH = 10,
    MAX_OLD = 3, /* Facets of a patch that have been tried before. */
    UNLIKE_AREAS = 20,
    MIN_TRIED = 8, /* The facets of a wall this large would only start the same one again. */
};

typedef struct {
    lam_facets *facets;
    lam_wall wall;
    bool *tried;
    double min_area;
    lam_found_features *found;
} search;

static void mark_members(const lam_wall *wall, bool *marks)
{
    for (uint32_t i = 0; i < wall->count; i++)
        marks[wall->members[i]] = true;
}

static int try_cylinder(search *s, uint32_t seed, lam_cylinder cylinder, lam_error *err)
{
    if (lam_wall_grow(&s->wall, seed, cylinder, err) < 0)
        return -1;
    const bool large = s->wall.count >= MIN_TRIED;
    lam_found_feature feature;
    const int verdict = lam_wall_judge(&s->wall, &feature, err);
    if (large)
        mark_members(&s->wall, s->tried);
    if (verdict <= 0)
        return verdict;
    mark_members(&s->wall, s->facets->taken);
    return feature.area >= s->min_area ? LAM_PUSH(s->found, feature, err) : 0;
}

/* The facet across a soft border, if it is free and could be of one surface with `facet`. */
static uint32_t partner(const lam_facets *facets, const lam_facet *facet, uint32_t border)
{
    const uint32_t other = facets->borders.at[border].beyond;
    if (other == LAM_NO_FACET || facets->taken[other])
        return LAM_NO_FACET;
    const double area = facets->facets.at[other].area;
    return area < UNLIKE_AREAS * facet->area && facet->area < UNLIKE_AREAS * area ? other
                                                                                  : LAM_NO_FACET;
}

/* Finds a point on another soft crease of a facet that runs beside the one through `start`. */
static bool find_parallel(const lam_facets *facets, const lam_facet *facet, lam_vec start,
                          lam_vec axis, lam_vec *point)
{
    const double slack = facets->slack;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        if (facets->borders.at[i].beyond == LAM_NO_FACET)
            continue;
        const lam_vec run = lam_edge_index_run(facets, i), askew = lam_across(run, axis);
        if (lam_dot(askew, askew) > fmin(slack * slack, 1e-4 * lam_dot(run, run)))
            continue;
        *point = lam_edge_index_start(facets, i);
        if (lam_length(lam_across(lam_sub(*point, start), axis)) > slack)
            return true;
    }
    return false;
}

static lam_vec farthest_corner(const lam_facets *facets, const lam_facet *facet, lam_vec start,
                               lam_vec axis)
{
    lam_vec farthest = start;
    double most = 0;
    for (uint32_t i = facet->first; i < facet->end; i++) {
        const lam_vec corner = lam_edge_index_start(facets, i);
        const lam_vec away = lam_across(lam_sub(corner, start), axis);
        if (lam_dot(away, away) > most) {
            most = lam_dot(away, away);
            farthest = corner;
        }
    }
    return farthest;
}

static int start_from_strip(search *s, uint32_t seed, lam_error *err)
{
    const lam_facets *facets = s->facets;
    const lam_facet *facet = &facets->facets.at[seed];
    uint32_t last = LAM_NO_FACET, tries = 0;
    for (uint32_t i = facet->first; i < facet->end && tries < MAX_CREASES; i++) {
        const uint32_t other = partner(facets, facet, i);
        if (other == LAM_NO_FACET || other == last || facets->taken[seed])
            continue;
        last = other;
        tries++;
        const lam_vec axis = lam_unit_vec(lam_edge_index_run(facets, i));
        lam_vec points[3] = {lam_edge_index_start(facets, i)};
        if (!find_parallel(facets, facet, points[0], axis, &points[1]))
            continue;
        points[2] = farthest_corner(facets, &facets->facets.at[other], points[0], axis);
        lam_cylinder cylinder;
        if (lam_cylinder_along(axis, points, 3, &cylinder) &&
            try_cylinder(s, seed, cylinder, err) < 0)
            return -1;
    }
    return 0;
}

/* Gathers a patch in the wall, always over the longest crease, which is the least likely to be a
 * cylinder's rim. It gives up on ground that has been tried. */
static void gather_patch(lam_wall *wall, const bool *tried, uint32_t seed)
{
    const lam_facets *facets = wall->facets;
    struct {
        uint32_t facet;
        double square;
    } ways[PATCH_FACETS * MAX_BORDERS];
    size_t count = 0, old = 0;
    lam_wall_clear(wall);
    for (uint32_t next = seed; next != LAM_NO_FACET && wall->count < PATCH_FACETS;) {
        const lam_facet *facet = &facets->facets.at[next];
        old += tried[next];
        if (old > MAX_OLD)
            return;
        lam_wall_add(wall, next);
        for (uint32_t i = facet->first; i < LAM_MIN(facet->end, facet->first + MAX_BORDERS); i++) {
            const lam_vec run = lam_edge_index_run(facets, i);
            ways[count].facet = partner(facets, &facets->facets.at[seed], i);
            ways[count].square = lam_dot(run, run);
            count += ways[count].facet != LAM_NO_FACET && !wall->has[ways[count].facet];
        }
        next = LAM_NO_FACET;
        double longest = 0;
        for (size_t i = 0; i < count; i++) {
            if (ways[i].square > longest && !wall->has[ways[i].facet]) {
                longest = ways[i].square;
                next = ways[i].facet;
            }
        }
    }
}

/* The line that the patch's normals turn about. */
static lam_vec guess_axis(const lam_wall *wall)
{
    const lam_facet *all = wall->facets->facets.at;
    lam_vec mean = {0}, widest = {0}, sum = {0};
    for (uint32_t i = 0; i < wall->count; i++)
        mean = lam_add(mean, all[wall->members[i]].normal);
    for (uint32_t i = 0; i < wall->count; i++) {
        const lam_vec turn = lam_cross(mean, all[wall->members[i]].normal);
        if (lam_dot(turn, turn) > lam_dot(widest, widest))
            widest = turn;
    }
    for (uint32_t i = 0; i < wall->count; i++) {
        const lam_vec turn = lam_cross(mean, all[wall->members[i]].normal);
        sum = lam_add(sum, lam_scale(turn, lam_dot(turn, widest)));
    }
    return lam_unit_vec(sum);
}

static int start_from_patch(search *s, uint32_t seed, lam_error *err)
{
    const lam_facets *facets = s->facets;
    gather_patch(&s->wall, s->tried, seed);
    if (s->wall.count < MIN_PATCH)
        return 0;
    mark_members(&s->wall, s->tried);
    lam_vec points[PATCH_FACETS * MAX_BORDERS];
    size_t count = 0;
    for (uint32_t m = 0; m < s->wall.count; m++) {
        const lam_facet *facet = &facets->facets.at[s->wall.members[m]];
        for (uint32_t i = facet->first; i < LAM_MIN(facet->end, facet->first + MAX_BORDERS); i++)
            points[count++] = lam_edge_index_start(facets, i);
    }
    lam_cylinder cylinder;
    if (!lam_cylinder_along(guess_axis(&s->wall), points, count, &cylinder) ||
        lam_cylinder_refine(&cylinder, points, count, facets->rounding) > facets->slack / 3)
        return 0;
    return try_cylinder(s, seed, cylinder, err);
}

static int sweep(search *s, int (*start)(search *s, uint32_t seed, lam_error *err), lam_error *err)
{
    for (uint32_t f = 0; f < s->facets->facets.count; f++)
        if (!s->facets->taken[f] && !s->tried[f] && start(s, f, err) < 0)
            return -1;
    return 0;
}

int lam_facets_take_cylinders(lam_facets *facets, double min_area, lam_found_features *found,
                              lam_error *err)
{
    search s = {facets, .min_area = min_area, .found = found};
    s.tried = lam_alloc(facets->facets.count, sizeof *s.tried, err);
    const bool failed = !s.tried || lam_wall_init(&s.wall, facets, err) < 0 ||
                        sweep(&s, start_from_strip, err) < 0 ||
                        sweep(&s, start_from_patch, err) < 0;
    lam_wall_free(&s.wall);
    free(s.tried);
    return failed ? -1 : 0;
}
