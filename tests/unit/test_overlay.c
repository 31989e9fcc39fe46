/* Overlays, winding numbers and nesting, against brute force. */
#include "unit.h"

#include "geom/overlay.h"
#include "geom/polygons.h"
#include "geom/polyline.h"
#include "geom/predicates.h"
#include "geom/ring_intersections.h"
#include "geom/windings.h"

typedef enum { SCATTERED, ON_A_GRID, ON_A_TURNED_GRID, IN_A_BUNDLE, KINDS } scatter;

static lam_point random_point(uint64_t *seed, scatter kind)
{
    const double u = random_between(seed, 0, 6), v = random_between(seed, 0, 6);
    lam_point p = {u, v};
    if (kind == ON_A_GRID)
        p = (lam_point){floor(u), floor(v)};
    if (kind == ON_A_TURNED_GRID)
        p = (lam_point){0.8 * floor(u) - 0.6 * floor(v) + 3, 0.6 * floor(u) + 0.8 * floor(v)};
    if (kind == IN_A_BUNDLE && v > 0.5)
        p = (lam_point){u, 0.7 * u + 2e-7 * v};
    return (lam_point){lam_nearest_float(p.x), lam_nearest_float(p.y)};
}

static void add_random_rings(uint64_t *seed, scatter kind, lam_point offset, lam_rings *rings)
{
    lam_error err = {0};
    for (uint32_t ring = 1 + random_below(seed, 4); ring > 0; ring--) {
        for (uint32_t i = 3 + random_below(seed, 10); i > 0; i--)
            assert_ok(
                LAM_PUSH(&rings->points, lam_point_add(random_point(seed, kind), offset), &err));
        assert_ok(lam_rings_close(rings, &err));
    }
}

static bool is_near_an_edge(const lam_rings *rings, lam_point p)
{
    for (size_t i = 0; i < rings->ends.count; i++)
        if (lam_point_distance(lam_polyline_nearest_on_ring(lam_ring(rings, i), p), p) < 1e-4)
            return true;
    return false;
}

static void assert_no_crossings(const lam_rings *rings)
{
    lam_error err = {0};
    lam_weighted_edges edges = {0};
    for (size_t i = 0; i < rings->ends.count; i++)
        assert_ok(lam_weighted_edges_add_ring(&edges, lam_ring(rings, i), &err));
    for (size_t i = 0; i < edges.count; i++)
        for (size_t k = 0; k < i; k++) {
            const lam_point a = edges.at[i].from, b = edges.at[i].to;
            const lam_point c = edges.at[k].from, d = edges.at[k].to;
            assert_false(lam_point_turn(a, b, c) * lam_point_turn(a, b, d) < 0 &&
                         lam_point_turn(c, d, a) * lam_point_turn(c, d, b) < 0);
        }
    free(edges.at);
}

TEST(resolved_rings_wind_once_just_where_the_fill_holds)
{
    uint64_t seed = 1;
    lam_error err = {0};
    for (int round = 0; round < 1200; round++) {
        const lam_fill fill = (lam_fill)(round % 3);
        lam_rings given = {0}, rings = {0};
        add_random_rings(&seed, (scatter)(round % KINDS), (lam_point){0}, &given);
        assert_ok(lam_rings_append(&rings, &given, &err));
        assert_ok(lam_rings_resolve(&rings, fill, &err));
        assert_no_crossings(&rings);
        for (int sample = 0; sample < 40; sample++) {
            const lam_point p = random_point(&seed, SCATTERED);
            if (!is_near_an_edge(&given, p))
                assert_int_equal(lam_rings_winding(&rings, p),
                                 lam_fill_holds(fill, lam_rings_winding(&given, p)));
        }
        lam_rings_free(&given);
        lam_rings_free(&rings);
    }
}

static void add_square(lam_rings *rings, double x, double y, double side)
{
    lam_error err = {0};
    const lam_point corners[] = {{x, y}, {x + side, y}, {x + side, y + side}, {x, y + side}};
    assert_ok(lam_rings_add(rings, (lam_polyline){corners, 4}, &err));
}

TEST(squares_that_touch_at_corners_stay_apart)
{
    lam_error err = {0};
    lam_rings rings = {0};
    for (int x = 0; x < 6; x++)
        for (int y = x % 2; y < 6; y += 2)
            add_square(&rings, x, y, 1);
    assert_ok(lam_rings_resolve(&rings, LAM_FILL_NONZERO, &err));
    assert_int_equal(rings.ends.count, 18);
    for (size_t i = 0; i < rings.ends.count; i++)
        assert_true(lam_ring_area(lam_ring(&rings, i)) == 1);
    lam_rings_free(&rings);
}

TEST(a_winding_of_minus_one_outside_gives_the_intersection)
{
    lam_error err = {0};
    lam_rings rings = {0};
    add_square(&rings, 0, 0, 4);
    add_square(&rings, 1, 2, 4);
    const lam_overlay_rule in_both = {.fill = LAM_FILL_POSITIVE, .outside = -1};
    assert_ok(lam_rings_overlay(&rings, in_both, &err));
    assert_true(lam_rings_area(&rings) == 6);
    lam_rings_free(&rings);
}

TEST(many_windings_are_those_of_rays_even_on_edges_and_corners)
{
    uint64_t seed = 2;
    lam_error err = {0};
    for (int round = 0; round < 100; round++) {
        lam_rings rings = {0};
        lam_weighted_edges edges = {0};
        lam_point points[200];
        add_random_rings(&seed, ON_A_GRID, (lam_point){0}, &rings);
        for (size_t i = 0; i < rings.ends.count; i++)
            assert_ok(lam_weighted_edges_add_ring(&edges, lam_ring(&rings, i), &err));
        for (size_t i = 0; i < LAM_COUNT(points); i++)
            points[i] = random_point(&seed, i % 2 ? ON_A_GRID : SCATTERED);
        int *windings = lam_windings(&edges, (lam_polyline){points, LAM_COUNT(points)}, &err);
        assert_non_null(windings);
        for (size_t i = 0; i < LAM_COUNT(points); i++)
            assert_int_equal(windings[i], lam_rings_winding(&rings, points[i]));
        free(windings);
        free(edges.at);
        lam_rings_free(&rings);
    }
}

/* A column is too long for the sweep, and a row is not. */
TEST(a_column_of_rings_has_the_intersections_of_a_row)
{
    lam_error err = {0};
    lam_ring_intersections found[2];
    for (int column = 0; column < 2; column++) {
        uint64_t seed = 3;
        lam_rings rings = {0};
        for (int i = 0; i < 300; i++)
            add_random_rings(&seed, ON_A_GRID, (lam_point){8 * i * !column, 8 * i * column},
                             &rings);
        assert_ok(lam_rings_find_intersections(&rings, false, &found[column], &err));
        lam_rings_free(&rings);
    }
    assert_true(found[0].crossings > 0);
    assert_int_equal(found[0].crossings, found[1].crossings);
    assert_int_equal(found[0].touches, found[1].touches);
}

TEST(a_long_ring_is_the_parent_of_just_the_squares_in_it)
{
    lam_error err = {0};
    lam_rings rings = {0};
    for (int i = 0; i < 400; i++) {
        const lam_point p = {20.3 * cos(i * M_PI / 200), 20.3 * sin(i * M_PI / 200)};
        assert_ok(LAM_PUSH(&rings.points, p, &err));
    }
    assert_ok(lam_rings_close(&rings, &err));
    for (int x = -20; x <= 20; x++)
        for (int y = -20; y <= 20; y++)
            if (fabs(hypot(x, y) - 20.3) > 0.2)
                add_square(&rings, x, y, 0.1);
    lam_ring_place *places = lam_rings_nest(&rings, &err);
    assert_non_null(places);
    size_t child = places[0].first_child;
    for (size_t i = 1; i < rings.ends.count; i++) {
        const bool inside = hypot(places[i].bounds.min.x, places[i].bounds.min.y) < 20.3;
        assert_int_equal(places[i].around, inside);
        assert_int_equal(places[i].parent, inside ? 0 : SIZE_MAX);
        assert_int_equal(child == i, inside);
        child = inside ? places[i].next_sibling : child;
    }
    free(places);
    lam_rings_free(&rings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(resolved_rings_wind_once_just_where_the_fill_holds),
        cmocka_unit_test(squares_that_touch_at_corners_stay_apart),
        cmocka_unit_test(a_winding_of_minus_one_outside_gives_the_intersection),
        cmocka_unit_test(many_windings_are_those_of_rays_even_on_edges_and_corners),
        cmocka_unit_test(a_column_of_rings_has_the_intersections_of_a_row),
        cmocka_unit_test(a_long_ring_is_the_parent_of_just_the_squares_in_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
