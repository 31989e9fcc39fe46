/* Segments, polylines and the index of edges, against sampling and loops over all edges. */
#include "unit.h"

#include "geom/edge_index.h"
#include "geom/polyline.h"
#include "geom/segment.h"

enum { SAMPLES = 200, MAX_POINTS = 60 };

/* On a grid, so that points often coincide or lie in a line. */
static lam_point random_point(uint64_t *seed, uint32_t grid)
{
    const double x = random_below(seed, grid);
    return (lam_point){x, random_below(seed, grid)};
}

TEST(no_point_of_a_segment_is_nearer_than_the_nearest)
{
    uint64_t seed = 1;
    for (int round = 0; round < 2000; round++) {
        const lam_point a = random_point(&seed, 6), b = random_point(&seed, 6);
        const lam_point p = random_point(&seed, 6);
        const double t = lam_segment_parameter(a, b, p), distance = lam_segment_distance(a, b, p);
        assert_true(t >= 0 && t <= 1);
        assert_true(distance == lam_point_distance(p, lam_point_lerp(a, b, t)));
        for (int i = 0; i <= SAMPLES; i++)
            assert_true(distance <=
                        lam_point_distance(p, lam_point_lerp(a, b, (double)i / SAMPLES)) + 1e-12);
    }
}

TEST(segments_meet_where_samples_do)
{
    uint64_t seed = 2;
    for (int round = 0; round < 3000; round++) {
        const lam_point a = random_point(&seed, 5), b = random_point(&seed, 5);
        const lam_point c = random_point(&seed, 5), d = random_point(&seed, 5);
        double gap = HUGE_VAL;
        for (int i = 0; i <= SAMPLES; i++)
            gap = fmin(gap, lam_segment_distance(c, d, lam_point_lerp(a, b, (double)i / SAMPLES)));
        /* On this grid, segments that do not meet are over 0.17 apart. */
        assert_int_equal(lam_segments_meet(a, b, c, d, 1e-9), gap < 0.1);
        assert_true(lam_segments_meet(a, b, c, d, gap + 1e-9));
        assert_true(gap < 0.1 || !lam_segments_meet(a, b, c, d, gap - 0.05));
    }
}

static lam_polyline random_walk(uint64_t *seed, lam_point points[MAX_POINTS])
{
    const size_t count = 3 + random_below(seed, MAX_POINTS - 3);
    points[0] = random_point(seed, 20);
    for (size_t i = 1; i < count; i++) {
        points[i].x = points[i - 1].x + random_between(seed, -1, 2);
        points[i].y = points[i - 1].y + random_between(seed, -1, 1);
    }
    return (lam_polyline){points, count};
}

/* The method as it is published, by recursion. */
static void simplify_between(const lam_point *first, const lam_point *last, double tolerance,
                             lam_point **out)
{
    const lam_point *found = NULL;
    double max = tolerance;
    for (const lam_point *p = first + 1; p < last; p++) {
        if (lam_segment_distance(*first, *last, *p) > max) {
            max = lam_segment_distance(*first, *last, *p);
            found = p;
        }
    }
    if (!found) {
        *(*out)++ = *last;
        return;
    }
    simplify_between(first, found, tolerance, out);
    simplify_between(found, last, tolerance, out);
}

TEST(a_line_is_simplified_as_by_recursion)
{
    uint64_t seed = 3;
    lam_error err = {0};
    lam_points out = {0};
    for (int round = 0; round < 500; round++) {
        lam_point points[MAX_POINTS], expected[MAX_POINTS], *end = expected + 1;
        const lam_polyline line = random_walk(&seed, points);
        const double tolerance = random_between(&seed, 0, 3);
        expected[0] = points[0];
        simplify_between(points, points + line.count - 1, tolerance, &end);
        assert_ok(lam_polyline_simplify(line, tolerance, &out, &err));
        assert_int_equal(out.count, end - expected);
        assert_memory_equal(out.at, expected, out.count * sizeof *expected);
    }
    free(out.at);
}

static double distance_to_ring(lam_polyline ring, lam_point p)
{
    return lam_point_distance(p, lam_polyline_nearest_on_ring(ring, p));
}

TEST(a_simplified_ring_is_within_the_tolerance)
{
    uint64_t seed = 4;
    lam_error err = {0};
    lam_points out = {0};
    for (int round = 0; round < 500; round++) {
        lam_point points[MAX_POINTS];
        const lam_polyline ring = random_walk(&seed, points);
        const double tolerance = round % 10 ? random_between(&seed, 0, 3) : 1000;
        assert_ok(lam_polyline_simplify_ring(ring, tolerance, &out, &err));
        assert_in_range(out.count, 3, round % 10 ? ring.count : 3);
        for (size_t i = 0; i < ring.count; i++)
            assert_true(distance_to_ring(lam_polyline_of(&out), points[i]) <= tolerance + 1e-12);
    }
    free(out.at);
}

TEST(a_rectangle_keeps_its_corners)
{
    const lam_point points[] = {{1, 0}, {4, 0}, {4, 1}, {4, 3}, {2, 3}, {0, 3}, {0, 0}};
    const bool corners[] = {false, true, false, true, false, true, true};
    const lam_polyline ring = {points, LAM_COUNT(points)};
    lam_error err = {0};
    bool *kept = lam_polyline_mark_ring(ring, 0.1, &err);
    assert_memory_equal(kept, corners, sizeof corners);
    assert_true(lam_polyline_perimeter(ring) == 14);
    free(kept);
}

TEST(the_edge_index_agrees_with_all_edges)
{
    uint64_t seed = 5;
    lam_error err = {0};
    lam_edge_index index = {0};
    lam_rings rings = {0};
    for (int round = 0; round < 500; round++) {
        lam_point points[MAX_POINTS];
        lam_rings_clear(&rings);
        for (int i = 0; i <= round % 4; i++)
            assert_ok(lam_rings_add(&rings, random_walk(&seed, points), &err));
        assert_ok(lam_edge_index_build(&index, &rings, &err));
        const lam_point a = random_point(&seed, 30), b = random_point(&seed, 30);
        bool clear = true;
        double min = HUGE_VAL;
        for (size_t r = 0; r < rings.ends.count; r++) {
            const lam_polyline ring = lam_ring(&rings, r);
            min = fmin(min, distance_to_ring(ring, a));
            for (size_t i = 0; i < ring.count; i++)
                clear &=
                    !lam_segments_meet(a, b, ring.at[i], lam_polyline_next(ring, i), index.noise);
        }
        assert_int_equal(lam_edge_index_is_clear(&index, a, b), clear);
        const size_t nearest = lam_edge_index_nearest_ring(&index, a, 0.1);
        assert_true(distance_to_ring(lam_ring(&rings, nearest), a) <= min + 1e-12);
    }
    lam_edge_index_free(&index);
    lam_rings_free(&rings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_point_of_a_segment_is_nearer_than_the_nearest),
        cmocka_unit_test(segments_meet_where_samples_do),
        cmocka_unit_test(a_line_is_simplified_as_by_recursion),
        cmocka_unit_test(a_simplified_ring_is_within_the_tolerance),
        cmocka_unit_test(a_rectangle_keeps_its_corners),
        cmocka_unit_test(the_edge_index_agrees_with_all_edges),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
