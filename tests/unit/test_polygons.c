/* Triangulations, hulls, GJK and splines, against brute force and closed forms. */
#include "unit.h"

#include "geom/convex_hull.h"
#include "geom/ear_clipping.h"
#include "geom/gjk.h"
#include "geom/spline.h"
#include "geom/triangulate.h"

enum { MAX_POINTS = 40 };

/* A simple ring: anticlockwise round a centre, between half the radius and all of it. */
static lam_polyline random_star(uint64_t *seed, lam_point centre, double radius,
                                lam_point points[MAX_POINTS])
{
    const size_t count = 8 + random_below(seed, MAX_POINTS - 8);
    for (size_t i = 0; i < count; i++) {
        const double angle = 2 * M_PI * (double)i / (double)count;
        const double length = random_between(seed, radius / 2, radius);
        points[i] = (lam_point){round(centre.x + length * cos(angle)),
                                round(centre.y + length * sin(angle))};
    }
    return (lam_polyline){points, count};
}

/* The triangles run anticlockwise, and cover each point as often as the rings wind round it. */
static void assert_tiled(const lam_rings *rings, const lam_tile *tiles, size_t count,
                         uint64_t *seed)
{
    const lam_rectangle box = lam_rings_bounds(rings);
    const lam_point *at = rings->points.at;
    for (int sample = 0; sample < 50; sample++) {
        const double x = random_between(seed, box.min.x, box.max.x);
        const lam_point p = {x, random_between(seed, box.min.y, box.max.y)};
        int covers = 0;
        double area = 0;
        for (size_t i = 0; i < count; i++) {
            const lam_point a = at[tiles[i].corner[0]], b = at[tiles[i].corner[1]],
                            c = at[tiles[i].corner[2]];
            assert_true(lam_orient2d_fast(a, b, c) >= 0);
            area += lam_orient2d_fast(a, b, c) / 2;
            covers += lam_orient2d_fast(a, b, p) > 0 && lam_orient2d_fast(b, c, p) > 0 &&
                      lam_orient2d_fast(c, a, p) > 0;
        }
        assert_int_equal(covers, lam_rings_winding(rings, p));
        assert_true(area == lam_rings_area(rings));
    }
}

TEST(the_sweep_tiles_an_area_with_holes)
{
    uint64_t seed = 1;
    lam_error err = {0};
    lam_rings rings = {0};
    lam_tiles tiles = {0};
    for (size_t round = 0; round < 200; round++) {
        lam_point points[MAX_POINTS];
        const size_t holes = round % 4;
        lam_rings_clear(&rings);
        assert_ok(lam_rings_add(&rings, random_star(&seed, (lam_point){0, 0}, 500, points), &err));
        for (size_t i = 0; i < holes; i++) {
            const lam_point centre = {130 * (double)i - 130, 0};
            assert_ok(lam_rings_add(&rings, random_star(&seed, centre, 60, points), &err));
            lam_rings_reverse(&rings, i + 1);
        }
        assert_ok(lam_rings_triangulate(&rings, &tiles, &err));
        assert_int_equal(tiles.count, rings.points.count + 2 * holes - 2);
        assert_tiled(&rings, tiles.at, tiles.count, &seed);
    }
    free(tiles.at);
    lam_rings_free(&rings);
}

TEST(ears_tile_a_ring_in_any_plane)
{
    uint64_t seed = 2;
    lam_error err = {0};
    lam_rings rings = {0};
    for (int round = 0; round < 200; round++) {
        lam_point points[MAX_POINTS];
        const lam_polyline ring = random_star(&seed, (lam_point){0, 0}, 100, points);
        lam_vec in_space[MAX_POINTS];
        for (size_t i = 0; i < ring.count; i++) {
            in_space[i].at[round % 3] = round % 2 ? points[i].x : -points[i].x;
            in_space[i].at[(round + 1) % 3] = points[i].y;
            in_space[i].at[(round + 2) % 3] = points[i].x / 4;
        }
        uint32_t triangles[MAX_POINTS][3];
        assert_ok(lam_clip_ears(in_space, ring.count, triangles, &err));
        lam_tile tiles[MAX_POINTS];
        memcpy(tiles, triangles, (ring.count - 2) * sizeof *tiles);
        lam_rings_clear(&rings);
        assert_ok(lam_rings_add(&rings, ring, &err));
        assert_tiled(&rings, tiles, ring.count - 2, &seed);
    }
    lam_rings_free(&rings);
}

TEST(a_planar_hull_is_strictly_convex_and_holds_every_point)
{
    uint64_t seed = 3;
    for (int round = 0; round < 300; round++) {
        lam_point points[MAX_POINTS] = {{3, 3}, {4, 3}, {3, 4}}, hull[2 * MAX_POINTS];
        const size_t count = 3 + random_below(&seed, MAX_POINTS - 3);
        for (size_t i = 3; i < count; i++) {
            points[i].x = random_below(&seed, 8);
            points[i].y = random_below(&seed, 8);
        }
        const size_t size = lam_convex_ring(points, count, hull);
        assert_in_range(size, 3, count);
        for (size_t k = 0; k < size; k++) {
            const lam_point a = hull[k], b = hull[(k + 1) % size];
            assert_true(lam_orient2d_fast(a, b, hull[(k + 2) % size]) > 0);
            bool given = false;
            for (size_t i = 0; i < count; i++) {
                assert_true(lam_orient2d_fast(a, b, points[i]) >= 0);
                given |= lam_point_equal(a, points[i]);
            }
            assert_true(given);
        }
    }
}

static lam_vec random_vec(uint64_t *seed, double size)
{
    lam_vec v;
    for (int axis = 0; axis < 3; axis++)
        v.at[axis] = random_between(seed, -size, size);
    return v;
}

static double extent_along(const lam_vec *points, size_t count, lam_vec direction)
{
    double max = -HUGE_VAL;
    for (size_t i = 0; i < count; i++)
        max = fmax(max, lam_dot(points[i], direction));
    return max;
}

TEST(a_hull_in_space_is_closed_and_reaches_as_far_as_its_points)
{
    uint64_t seed = 4;
    lam_error err = {0};
    for (size_t count = 1; count < MAX_POINTS; count++) {
        lam_vec points[MAX_POINTS], sum = {0};
        for (size_t i = 0; i < count; i++)
            points[i] = random_vec(&seed, 1);
        lam_convex hull = {0};
        assert_ok(lam_convex_hull(&hull, points, count, &err));
        assert_int_equal(hull.faces.count, count < 4 ? 0 : 2 * hull.corners.count - 4);
        for (size_t i = 0; i < hull.faces.count; i++)
            sum = lam_add(sum, hull.faces.at[i]);
        assert_true(lam_length(sum) < 1e-12);
        for (int sample = 0; sample < 50; sample++) {
            const lam_vec direction = random_vec(&seed, 1);
            assert_true(extent_along(hull.corners.at, hull.corners.count, direction) ==
                        extent_along(points, count, direction));
        }
        lam_convex_free(&hull);
    }
}

/* A box about the origin, and a ball. */
typedef struct {
    lam_vec half, centre;
    double radius;
} box_and_ball;

static lam_vec box_minus_ball(const void *context, lam_vec direction)
{
    const box_and_ball *pair = context;
    lam_vec corner;
    for (int axis = 0; axis < 3; axis++)
        corner.at[axis] = copysign(pair->half.at[axis], direction.at[axis]);
    return lam_add(lam_sub(corner, pair->centre), lam_scale(lam_unit_vec(direction), pair->radius));
}

TEST(gjk_separates_a_box_from_a_ball_just_if_there_is_a_gap)
{
    uint64_t seed = 5;
    for (int round = 0; round < 3000; round++) {
        box_and_ball pair = {.radius = random_between(&seed, 0, 1)};
        pair.half = lam_add(random_vec(&seed, 0.5), lam_xyz(0.5, 0.5, 0.5));
        pair.centre = random_vec(&seed, 1.5);
        lam_vec outside;
        for (int axis = 0; axis < 3; axis++)
            outside.at[axis] = fmax(fabs(pair.centre.at[axis]) - pair.half.at[axis], 0);
        const double gap = lam_length(outside) - pair.radius;
        if (fabs(gap) > 1e-4)
            assert_int_equal(lam_gjk_disjoint(box_minus_ball, &pair, random_vec(&seed, 1)),
                             gap > 0);
    }
}

/* A basis function, by its definition. */
static double basis(const lam_spline *spline, ptrdiff_t i, int degree, double t)
{
    const double first = lam_spline_knot(spline, i), last = lam_spline_knot(spline, i + degree + 1);
    if (t < first || t >= last)
        return 0;
    if (degree == 0)
        return 1;
    const double rising = (t - first) / (lam_spline_knot(spline, i + degree) - first);
    const double falling = (last - t) / (last - lam_spline_knot(spline, i + 1));
    return rising * basis(spline, i, degree - 1, t) + falling * basis(spline, i + 1, degree - 1, t);
}

TEST(a_spline_is_the_sum_of_its_basis_functions)
{
    uint64_t seed = 6;
    lam_error err = {0};
    for (int round = 0; round < 300; round++) {
        lam_spline spline = {.degree = 1 + round % LAM_MAX_DEGREE};
        const ptrdiff_t count = spline.degree + 1 + (int)random_below(&seed, 8);
        for (ptrdiff_t i = 0; i < count; i++) {
            const lam_vec control = random_vec(&seed, 1);
            assert_ok(LAM_PUSH(&spline.controls, ((lam_point){control.x, control.y}), &err));
            assert_ok(LAM_PUSH(&spline.knots, spline.period, &err));
            spline.period += random_between(&seed, 0.1, 1);
        }
        const double t = random_between(&seed, -spline.period, 2 * spline.period);
        lam_point sum = {0, 0};
        for (ptrdiff_t i = -2 * count; i < 2 * count; i++) {
            const lam_point control = spline.controls.at[lam_wrap(i, spline.controls.count)];
            sum = lam_point_add(sum, lam_point_scale(control, basis(&spline, i, spline.degree, t)));
        }
        assert_true(lam_point_distance(sum, lam_spline_point(&spline, t)) < 1e-12);
        const ptrdiff_t span = lam_spline_span(&spline, t);
        double weights[LAM_MAX_DEGREE + 1];
        lam_spline_basis(&spline, span, t, weights);
        for (int i = 0; i <= spline.degree; i++)
            assert_true(fabs(weights[i] -
                             basis(&spline, span - spline.degree + i, spline.degree, t)) < 1e-12);
        lam_spline_free(&spline);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_sweep_tiles_an_area_with_holes),
        cmocka_unit_test(ears_tile_a_ring_in_any_plane),
        cmocka_unit_test(a_planar_hull_is_strictly_convex_and_holds_every_point),
        cmocka_unit_test(a_hull_in_space_is_closed_and_reaches_as_far_as_its_points),
        cmocka_unit_test(gjk_separates_a_box_from_a_ball_just_if_there_is_a_gap),
        cmocka_unit_test(a_spline_is_the_sum_of_its_basis_functions),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
