/* The queries of the BVH, and the counting sort, against loops over all items. */
#include "unit.h"

#include "base/sort.h"
#include "geom/bvh.h"

enum { MAX_ITEMS = 300 };

typedef struct {
    lam_float_box boxes[MAX_ITEMS];
    uint32_t count, visits[MAX_ITEMS];
    lam_vec point;
} scene;

/* On a coarse grid, so that many boxes touch or are equal. */
static lam_float_box random_box(uint64_t *seed, uint32_t grid)
{
    lam_float_box box;
    for (int axis = 0; axis < 3; axis++) {
        box.min[axis] = (float)random_below(seed, grid);
        box.max[axis] = box.min[axis] + (float)random_below(seed, 4);
    }
    return box;
}

static lam_float_box box_of(const void *context, uint32_t id)
{
    return ((const scene *)context)->boxes[id];
}

static void build_random(scene *self, lam_bvh *tree, uint64_t *seed, uint32_t count)
{
    lam_error err = {0};
    const uint32_t grid = 1 + random_below(seed, 30);
    *self = (scene){.count = count};
    for (uint32_t id = 0; id < count; id++)
        self->boxes[id] = random_box(seed, grid);
    assert_ok(lam_bvh_build_all(tree, count, box_of, self, &err));
}

static int count_visit(void *context, uint32_t id)
{
    ((scene *)context)->visits[id]++;
    return 0;
}

TEST(overlap_visits_each_box_that_meets_once)
{
    uint64_t seed = 1, visits = 0, items = 0;
    lam_bvh tree = {0};
    for (uint32_t count = 0; count < MAX_ITEMS; count++) {
        scene self;
        build_random(&self, &tree, &seed, count);
        const lam_float_box box = random_box(&seed, 12);
        assert_int_equal(lam_bvh_overlap(&tree, &box, count_visit, &self), 0);
        for (uint32_t id = 0; id < count; id++, items++) {
            assert_in_range(self.visits[id], lam_float_boxes_meet(&box, &self.boxes[id]), 1);
            visits += self.visits[id];
        }
    }
    assert_true(visits < items / 4);
    lam_bvh_free(&tree);
}

static bool enters_all(void *context, const lam_bvh_node *node)
{
    (void)context;
    return node->first < node->end;
}

static int stop_at_third(void *context, uint32_t id)
{
    (void)id;
    return ++*(int *)context == 3 ? -7 : 0;
}

TEST(a_visitor_ends_the_search)
{
    uint64_t seed = 2;
    lam_bvh tree = {0};
    scene self;
    build_random(&self, &tree, &seed, 100);
    int visits = 0;
    assert_int_equal(lam_bvh_search(&tree, enters_all, stop_at_third, &visits), -7);
    assert_int_equal(visits, 3);
    lam_bvh_free(&tree);
}

/* To the box's lowest corner. Every third item is left out. */
static double measure(void *context, uint32_t id)
{
    const scene *self = context;
    const float *min = self->boxes[id].min;
    const lam_vec gap = lam_sub(self->point, lam_xyz(min[0], min[1], min[2]));
    return id % 3 ? lam_dot(gap, gap) : HUGE_VAL;
}

TEST(nearest_finds_the_minimum_under_the_limit)
{
    uint64_t seed = 3;
    lam_bvh tree = {0};
    for (uint32_t count = 0; count < MAX_ITEMS; count++) {
        scene self;
        build_random(&self, &tree, &seed, count);
        for (int axis = 0; axis < 3; axis++)
            self.point.at[axis] = random_between(&seed, -3, 20);
        const double limit = count % 2 ? HUGE_VAL : 30;
        double min = limit;
        for (uint32_t id = 0; id < count; id++)
            min = fmin(min, measure(&self, id));
        const lam_bvh_hit hit = lam_bvh_nearest(&tree, self.point, limit, NULL, measure, &self);
        assert_true(hit.distance2 == min);
        assert_true(min < limit ? measure(&self, hit.id) == min : hit.id == LAM_BVH_NONE);
    }
    lam_bvh_free(&tree);
}

/* A point at every power of two that floats have, on each axis. */
static lam_float_box power_of_two(const void *context, uint32_t id)
{
    (void)context;
    float point[3] = {0};
    point[id % 3] = ldexpf(1, (int)(id / 3) - 149);
    return lam_float_box_at(point);
}

static int count_item(void *context, uint32_t id)
{
    (void)id;
    ++*(int *)context;
    return 0;
}

TEST(a_very_deep_tree_is_searched_whole)
{
    lam_error err = {0};
    lam_bvh tree = {0};
    assert_ok(lam_bvh_build_all(&tree, (size_t)3 * 277, power_of_two, NULL, &err));
    int visits = 0;
    lam_bvh_search(&tree, enters_all, count_item, &visits);
    assert_int_equal(visits, (size_t)3 * 277);
    lam_bvh_free(&tree);
}

static size_t high_half(const void *item)
{
    return *(const uint64_t *)item >> 32;
}

TEST(counting_sort_is_stable)
{
    enum { KEYS = 40 };
    uint64_t seed = 4, items[MAX_ITEMS], sorted[MAX_ITEMS];
    for (size_t count = 0; count < MAX_ITEMS; count++) {
        size_t ends[KEYS];
        for (size_t i = 0; i < count; i++)
            items[i] = (uint64_t)random_below(&seed, KEYS) << 32 | i;
        lam_counting_sort(sorted, items, count, sizeof *items, high_half, ends, KEYS);
        qsort(items, count, sizeof *items, lam_compare_keys);
        assert_memory_equal(sorted, items, count * sizeof *items);
        for (size_t key = 0, end = 0; key < KEYS; key++) {
            while (end < count && high_half(&items[end]) == key)
                end++;
            assert_int_equal(ends[key], end);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(overlap_visits_each_box_that_meets_once),
        cmocka_unit_test(a_visitor_ends_the_search),
        cmocka_unit_test(nearest_finds_the_minimum_under_the_limit),
        cmocka_unit_test(a_very_deep_tree_is_searched_whole),
        cmocka_unit_test(counting_sort_is_stable),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
