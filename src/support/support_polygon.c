/* Convex hulls of feet, by the monotone chain (A. M. Andrew, "Another Efficient Algorithm for
 * Convex Hulls in Two Dimensions"), in O(n log n). The corners stay whole feet, with their layer
 * and base, because props are chosen among them; a hull of plain points would lose those. */
#include "support/support_polygon.h"

#include <assert.h>
#include <string.h>

static int compare_feet(const void *p, const void *q)
{
    const lam_foot *a = p, *b = q;
    if (a->base != b->base)
        return a->base < b->base ? -1 : 1;
    if (a->x != b->x)
        return a->x < b->x ? -1 : 1;
    if (a->y != b->y)
        return a->y < b->y ? -1 : 1;
    return (a->z > b->z) - (a->z < b->z);
}

static bool turns_left(lam_foot a, lam_foot b, lam_foot c)
{
    return ((int64_t)b.x - a.x) * ((int64_t)c.y - a.y) >
           ((int64_t)b.y - a.y) * ((int64_t)c.x - a.x);
}

/* The hull of sorted feet. `hull` has room for twice as many. */
static size_t monotone_chain(const lam_foot *feet, size_t count, lam_foot *hull)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        while (size >= 2 && !turns_left(hull[size - 2], hull[size - 1], feet[i]))
            size--;
        hull[size++] = feet[i];
    }
    const size_t lower = size;
    for (size_t i = count - 1; i-- > 0;) {
        while (size > lower && !turns_left(hull[size - 2], hull[size - 1], feet[i]))
            size--;
        hull[size++] = feet[i];
    }
    return size - (size > 1);
}

int lam_feet_prune(lam_feet *feet, lam_error *err)
{
    if (feet->count == 0)
        return 0;
    lam_foot *hull = lam_alloc_raw(2 * feet->count, sizeof *hull, err);
    if (!hull)
        return -1;
    qsort(feet->at, feet->count, sizeof *feet->at, compare_feet);
    size_t kept = 0;
    for (size_t first = 0, end = 1; first < feet->count; end++) {
        if (end < feet->count && feet->at[end].base == feet->at[first].base)
            continue;
        const size_t size = monotone_chain(feet->at + first, end - first, hull);
        memcpy(feet->at + kept, hull, size * sizeof *hull);
        kept += size;
        first = end;
    }
    feet->count = kept;
    free(hull);
    return 0;
}

int lam_feet_hull(const lam_feet *feet, lam_feet *hull, lam_error *err)
{
    if (LAM_RESERVE(hull, 4 * feet->count, err) < 0)
        return -1;
    hull->count = 0;
    for (size_t i = 0; i < feet->count; i++)
        for (uint32_t corner = 0; corner < 4; corner++)
            hull->at[hull->count++] =
                (lam_foot){.x = feet->at[i].x + corner % 2, .y = feet->at[i].y + corner / 2};
    return lam_feet_prune(hull, err);
}

lam_vec lam_feet_hull_to_point(const lam_feet *hull, lam_vec point)
{
    assert(hull->count > 0);
    lam_vec shortest = {0};
    double min_length = HUGE_VAL;
    for (size_t i = 0, before = hull->count - 1; i < hull->count; before = i++) {
        const lam_vec start = lam_xyz(hull->at[before].x, hull->at[before].y, point.z);
        const lam_vec edge = lam_sub(lam_xyz(hull->at[i].x, hull->at[i].y, point.z), start);
        const lam_vec to_point = lam_sub(point, start);
        if (lam_cross(edge, to_point).z >= 0)
            continue;
        const double along = fmin(fmax(lam_dot(to_point, edge) / lam_dot(edge, edge), 0), 1);
        const lam_vec offset = lam_sub(to_point, lam_scale(edge, along));
        if (lam_length(offset) < min_length) {
            min_length = lam_length(offset);
            shortest = offset;
        }
    }
    return shortest;
}
