/* Fills the enclosed no-data samples of a height map. A flood fill from the border sets the
 * outside apart. Each remaining gap is interpolated linearly along its row and its column, and
 * the result is smoothed by Gauss-Seidel passes of Laplace's equation. Time is linear in the
 * map, plus O(n log n) for n samples filled. */
#include "voxelize/fill_nodata.h"

#include <assert.h>
#include <math.h>

#include "base/memory.h"

enum { SMOOTHING_PASSES = 32 };

/* Marks the voids that are outside, until the filling is done. */
static const float OUTSIDE = INFINITY;

typedef LAM_ARRAY(uint32_t) sample_stack;

static int visit(lam_height_map *map, uint32_t sample, sample_stack *stack, lam_error *err)
{
    if (!isnan(map->heights[sample]))
        return 0;
    map->heights[sample] = OUTSIDE;
    return LAM_PUSH(stack, sample, err);
}

static int visit_both(lam_height_map *map, uint32_t a, uint32_t b, sample_stack *stack,
                      lam_error *err)
{
    if (visit(map, a, stack, err) < 0)
        return -1;
    return visit(map, b, stack, err);
}

static int mark_outside(lam_height_map *map, lam_error *err)
{
    const uint32_t columns = map->columns, count = columns * map->rows;
    sample_stack stack = {0};
    int status = 0;
    for (uint32_t x = 0; x < columns && status == 0; x++)
        status = visit_both(map, x, count - 1 - x, &stack, err);
    for (uint32_t first = 0; first < count && status == 0; first += columns)
        status = visit_both(map, first, first + columns - 1, &stack, err);
    while (stack.count > 0 && status == 0) {
        /* A step off the end of a row lands on the border, which has been reached already. */
        const uint32_t sample = stack.at[--stack.count];
        const uint32_t around[] = {sample - 1, sample + 1, sample - columns, sample + columns};
        for (size_t i = 0; i < LAM_COUNT(around) && status == 0; i++)
            if (around[i] < count)
                status = visit(map, around[i], &stack, err);
    }
    free(stack.at);
    return status;
}

typedef struct {
    uint32_t sample;
    float height, weight;
} hole;

typedef LAM_ARRAY(hole) holes;

static int compare_samples(const void *sample, const void *item)
{
    const uint32_t a = *(const uint32_t *)sample, b = ((const hole *)item)->sample;
    return (a > b) - (a < b);
}

/* Draws a straight line over each gap along one axis, whose samples are `stride` apart. A sample
 * takes the mean of its lines, and the nearer their ends, the more they count. */
static void interpolate_gaps(const lam_height_map *map, holes *all, uint32_t stride, double spacing)
{
    const float *heights = map->heights;
    for (size_t i = 0; i < all->count; i++) {
        const uint32_t before = all->at[i].sample - stride;
        if (isnan(heights[before]))
            continue;
        uint32_t steps = 2;
        while (isnan(heights[before + steps * stride]))
            steps++;
        const double low = heights[before], high = heights[before + steps * stride];
        for (uint32_t step = 1; step < steps; step++) {
            const uint32_t sample = before + step * stride;
            hole *each = bsearch(&sample, all->at, all->count, sizeof *each, compare_samples);
            assert(each);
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
            float *at = map->heights + all->at[i].sample;
            *at = ((at[-1] + at[1]) + (*(at - map->columns) + at[map->columns])) / 4;
        }
}

int64_t lam_height_map_fill_nodata(lam_height_map *map, lam_error *err)
{
    const uint32_t count = map->columns * map->rows;
    holes all = {0};
    int status = mark_outside(map, err);
    for (uint32_t sample = 0; sample < count && status == 0; sample++)
        if (isnan(map->heights[sample]))
            status = LAM_PUSH(&all, (hole){.sample = sample}, err);
    if (status == 0) {
        interpolate_gaps(map, &all, 1, 1);
        interpolate_gaps(map, &all, map->columns, map->dy / map->dx);
        for (size_t i = 0; i < all.count; i++)
            map->heights[all.at[i].sample] = all.at[i].height;
        smooth(map, &all);
    }
    for (uint32_t sample = 0; sample < count; sample++)
        if (isinf(map->heights[sample]))
            map->heights[sample] = NAN;
    free(all.at);
    return status < 0 ? -1 : (int64_t)all.count;
}
