#include "voxelize/fill_nodata.h"

#include <math.h>

#include "base/memory.h"

enum { SMOOTHING_PASSES = 32 };

/* Marks the voids that are outside, for as long as we work. */
static const float OUTSIDE = INFINITY;

typedef LAM_ARRAY(uint32_t) posts;

static int reach(lam_height_map *map, uint32_t post, posts *front, lam_error *err)
{
    if (!isnan(map->heights[post]))
        return 0;
    map->heights[post] = OUTSIDE;
    return LAM_PUSH(front, post, err);
}

static int mark_outside(lam_height_map *map, lam_error *err)
{
    const uint32_t columns = map->columns, count = columns * map->rows;
    posts front = {0};
    int status = 0;
    for (uint32_t x = 0; x < columns && status == 0; x++)
        status = reach(map, x, &front, err) | reach(map, count - 1 - x, &front, err);
    for (uint32_t first = 0; first < count && status == 0; first += columns)
        status = reach(map, first, &front, err) | reach(map, first + columns - 1, &front, err);
    while (front.count > 0 && status == 0) {
        /* A step off the end of a row lands on the border, which has been reached already. */
        const uint32_t post = front.at[--front.count];
        const uint32_t around[] = {post - 1, post + 1, post - columns, post + columns};
        for (size_t i = 0; i < LAM_COUNT(around) && status == 0; i++)
            if (around[i] < count)
                status = reach(map, around[i], &front, err);
    }
    free(front.at);
    return status;
}

typedef struct {
    uint32_t post;
    float height, weight;
} hole;

typedef LAM_ARRAY(hole) holes;

static int compare_posts(const void *post, const void *item)
{
    const uint32_t a = *(const uint32_t *)post, b = ((const hole *)item)->post;
    return (a > b) - (a < b);
}

/* Draws a straight line over each gap along one axis, whose posts are `stride` apart. A post takes
 * the mean of its lines, and the nearer their ends, the more they count. */
static void bridge(const lam_height_map *map, holes *all, uint32_t stride, double spacing)
{
    const float *heights = map->heights;
    for (size_t i = 0; i < all->count; i++) {
        const uint32_t before = all->at[i].post - stride;
        if (isnan(heights[before]))
            continue;
        uint32_t steps = 2;
        while (isnan(heights[before + steps * stride]))
            steps++;
        const double low = heights[before], high = heights[before + steps * stride];
        for (uint32_t step = 1; step < steps; step++) {
            const uint32_t post = before + step * stride;
            hole *each = bsearch(&post, all->at, all->count, sizeof *each, compare_posts);
            const double weight = (1.0 / step + 1.0 / (steps - step)) / spacing;
            const float height = (float)(low + (high - low) * step / steps);
            each->weight += (float)weight;
            each->height += (float)weight / each->weight * (height - each->height);
        }
    }
}

/* Takes out the streaks that the lines leave. */
static void smooth(lam_height_map *map, const holes *all)
{
    for (int pass = 0; pass < SMOOTHING_PASSES; pass++)
        for (size_t i = 0; i < all->count; i++) {
            float *at = map->heights + all->at[i].post;
            *at = ((at[-1] + at[1]) + (*(at - map->columns) + at[map->columns])) / 4;
        }
}

int64_t lam_fill_voids(lam_height_map *map, lam_error *err)
{
    const uint32_t count = map->columns * map->rows;
    holes all = {0};
    int status = mark_outside(map, err);
    for (uint32_t post = 0; post < count && status == 0; post++)
        if (isnan(map->heights[post]))
            status = LAM_PUSH(&all, (hole){.post = post}, err);
    if (status == 0) {
        bridge(map, &all, 1, 1);
        bridge(map, &all, map->columns, map->dy / map->dx);
        for (size_t i = 0; i < all.count; i++)
            map->heights[all.at[i].post] = all.at[i].height;
        smooth(map, &all);
    }
    for (uint32_t post = 0; post < count; post++)
        if (isinf(map->heights[post]))
            map->heights[post] = NAN;
    free(all.at);
    return status < 0 ? -1 : (int64_t)all.count;
}
