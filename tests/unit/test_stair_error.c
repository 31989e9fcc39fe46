/* The staircase error against closed forms and brute force, and the searches for its least. */
#include "toolpath/angle.h"
#include "unit.h"

static const double WIDTH = 0.9;
static const lam_beads SOLID = {0.9, 0.9};

static lam_point turned(lam_point p, double degrees)
{
    const double c = cos(lam_radians(degrees)), s = sin(lam_radians(degrees));
    return (lam_point){c * p.x - s * p.y, s * p.x + c * p.y};
}

/* With corners rounded to floats, as files have them. */
static void add_rectangle(lam_rings *rings, lam_point size, double degrees, lam_point shift)
{
    lam_error err = {0};
    lam_point corners[] = {{0, 0}, {size.x, 0}, size, {0, size.y}};
    for (size_t i = 0; i < 4; i++) {
        const lam_point p = lam_point_add(turned(corners[i], degrees), shift);
        corners[i] = (lam_point){(float)p.x, (float)p.y};
    }
    assert_ok(lam_rings_add(rings, (lam_polyline){corners, 4}, &err));
}

static void add_star(lam_rings *rings, uint64_t *seed, lam_point centre, double radius, int way)
{
    lam_error err = {0};
    const uint32_t count = 7 + random_below(seed, 24);
    const double inner = random_between(seed, 0.7, 0.97);
    for (uint32_t i = 0; i < count; i++) {
        const lam_point spoke = {radius * random_between(seed, inner, 1), 0};
        const double degrees = way * 360 * (i + random_between(seed, 0, 0.5)) / count;
        assert_ok(LAM_PUSH(&rings->points, lam_point_add(centre, turned(spoke, degrees)), &err));
    }
    assert_ok(lam_rings_close(rings, &err));
}

/* A star with two holes, and an island that may be smaller than a bead. */
static void random_layer(lam_rings *rings, uint64_t *seed)
{
    const double size = random_between(seed, 2, 7);
    lam_rings_clear(rings);
    add_star(rings, seed, (lam_point){0, 0}, size, 1);
    add_star(rings, seed, (lam_point){-0.27 * size, 0}, random_between(seed, 0.05, 0.25) * size,
             -1);
    add_star(rings, seed, (lam_point){0.27 * size, 0}, random_between(seed, 0.05, 0.25) * size, -1);
    add_star(rings, seed, (lam_point){size + 1.1, 0}, random_between(seed, 0.1, 1), 1);
}

static lam_stair_error measure(const lam_rings *rings, lam_beads beads, double degrees)
{
    lam_error err = {0};
    lam_hatch_outline outline = {0};
    lam_stair_work work = {0};
    lam_stair_error error;
    assert_ok(lam_hatch_outline_set(&outline, rings, &err));
    assert_ok(lam_stair_measure(&work, &outline, beads, degrees, &error, &err));
    lam_stair_work_free(&work);
    lam_hatch_outline_free(&outline);
    return error;
}

static double choose(const lam_rings *rings, lam_angle_rules rules)
{
    lam_error err = {0};
    lam_hatch_outline outline = {0};
    double degrees;
    assert_ok(lam_hatch_outline_set(&outline, rings, &err));
    const lam_angle_problem problem = {&(lam_angle_layer){&outline, 0, 1}, 1, SOLID, rules, false};
    assert_ok(lam_choose_angle(&problem, &degrees, &err));
    lam_hatch_outline_free(&outline);
    return degrees;
}

#define assert_near(actual, expected, margin)                                                      \
    assert_that(fabs((actual) - (expected)) <= (margin), "%s is %.9g, not %.9g", #actual, actual,  \
                (double)(expected))

TEST(reference_values)
{
    lam_error err = {0};
    lam_rings rings = {0};
    const double corner = WIDTH * WIDTH / 4 * (1 - M_PI / 4);
    add_rectangle(&rings, (lam_point){30, 18}, 0, (lam_point){0, 0});
    const lam_stair_error square = measure(&rings, SOLID, 0);
    assert_near(square.max, corner, 1e-12);
    assert_near(square.total, 80 * corner, 1e-10);
    assert_int_equal(square.lines, 20);
    assert_near(measure(&rings, SOLID, 1).max, 4.8, 0.05);

    const lam_point slanted[] = {{0, 0}, {30, 0}, {48, 18}, {18, 18}};
    lam_rings_clear(&rings);
    assert_ok(lam_rings_add(&rings, (lam_polyline){slanted, 4}, &err));
    assert_near(measure(&rings, SOLID, 0).max, corner + WIDTH * WIDTH / 8, 1e-12);
    assert_near(measure(&rings, SOLID, 0).max, 0.1447, 5e-5);
    lam_rings_free(&rings);
}

/* Brute force: many thin slivers across each half strip, each with its own crossings. */

enum { MOST = 256, SLIVERS = 400 };

typedef struct {
    double at[MOST];
    size_t count;
} numbers;

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void cross(const lam_rings *rings, double y, numbers *found)
{
    found->count = 0;
    for (size_t i = 0; i < rings->ends.count; i++) {
        const lam_polyline ring = lam_ring(rings, i);
        for (size_t k = 0; k < ring.count; k++) {
            const lam_point a = ring.at[k], b = ring.at[(k + 1) % ring.count];
            if ((a.y <= y) != (b.y <= y))
                found->at[found->count++] = a.x + (y - a.y) * (b.x - a.x) / (b.y - a.y);
        }
    }
    qsort(found->at, found->count, sizeof(double), compare_numbers);
}

static bool covers(const numbers *pairs, double x)
{
    for (size_t i = 0; i < pairs->count; i += 2)
        if (pairs->at[i] < x && x < pairs->at[i + 1])
            return true;
    return false;
}

static void charge(const numbers *ends, double middle, double area, double *areas)
{
    double nearest = HUGE_VAL;
    for (size_t i = 0; i < ends->count; i++)
        nearest = fmin(nearest, fabs(ends->at[i] - middle));
    for (size_t i = 0; i < LAM_MAX(ends->count, 1); i++)
        if (ends->count == 0 || fabs(ends->at[i] - middle) < nearest + 1e-9)
            areas[i] += area;
}

/* Returns the length that differs, at `offset` from the line at `y`. */
static double sliver(const lam_rings *rings, const numbers *ends, double y, double offset,
                     double *lengths)
{
    const double r = WIDTH / 2;
    numbers material, beads = {.count = 0};
    cross(rings, y + offset, &material);
    for (size_t i = 0; fabs(offset) < r && i < ends->count; i += 2) {
        const double middle = (ends->at[i] + ends->at[i + 1]) / 2;
        const double half = fmax(middle - ends->at[i] - r, 0) + sqrt(r * r - offset * offset);
        beads.at[beads.count++] = middle - half;
        beads.at[beads.count++] = middle + half;
    }
    numbers all = material;
    for (size_t i = 0; i < beads.count; i++)
        all.at[all.count++] = beads.at[i];
    qsort(all.at, all.count, sizeof(double), compare_numbers);
    double sum = 0, start = NAN;
    for (size_t i = 0; i < all.count; i++) {
        const double x = i + 1 < all.count ? (all.at[i] + all.at[i + 1]) / 2 : HUGE_VAL;
        const bool differ = covers(&material, x) != covers(&beads, x);
        if (differ && isnan(start)) {
            start = all.at[i];
        } else if (!differ && !isnan(start)) {
            charge(ends, (start + all.at[i]) / 2, all.at[i] - start, lengths);
            sum += all.at[i] - start;
            start = NAN;
        }
    }
    return sum;
}

/* Of lines along X. */
static lam_stair_error brute_force(const lam_rings *rings)
{
    const lam_rectangle box =
        lam_polyline_bounds((lam_polyline){rings->points.at, rings->points.count});
    const double extent = box.max.y - box.min.y;
    const int rows = (int)fmax(1, round(extent / WIDTH));
    const double margin = (extent - (rows - 1) * WIDTH) / 2;
    lam_stair_error error = {0};
    for (int half = 0; half < 2 * rows; half++) {
        const int row = half / 2, side = half % 2 ? 1 : -1;
        const double y = box.min.y + margin + row * WIDTH;
        const bool outermost = half == 0 || half == 2 * rows - 1;
        const double step = fmax(WIDTH / 2, outermost ? margin : 0) / SLIVERS;
        double lengths[MOST] = {0};
        numbers ends;
        cross(rings, y, &ends);
        error.lines += side > 0 ? ends.count / 2 : 0;
        for (int i = 0; i < SLIVERS; i++)
            error.total += step * sliver(rings, &ends, y, side * (i + 0.5) * step, lengths);
        for (size_t i = 0; i < MOST; i++)
            error.max = fmax(error.max, step * lengths[i]);
    }
    return error;
}

static void assert_agrees(lam_stair_error exact, const lam_rings *rings)
{
    const lam_stair_error summed = brute_force(rings);
    assert_near(exact.max, summed.max, 0.004 + 0.002 * summed.max);
    assert_near(exact.total, summed.total, 0.004 + 0.001 * summed.total);
    assert_int_equal(exact.lines, summed.lines);
}

TEST(agrees_with_brute_force)
{
    uint64_t seed = 1;
    lam_rings rings = {0};
    for (int i = 0; i < 60; i++) {
        random_layer(&rings, &seed);
        const double degrees = random_between(&seed, -360, 360);
        const lam_stair_error exact = measure(&rings, SOLID, degrees);
        for (size_t k = 0; k < rings.points.count; k++)
            rings.points.at[k] = turned(rings.points.at[k], -degrees);
        assert_agrees(exact, &rings);
    }
    lam_rings_free(&rings);
}

/* Edges along the middle of a row and along its strip's border, and corners on them. */
TEST(edges_on_the_rows)
{
    lam_error err = {0};
    lam_rings rings = {0};
    const lam_point outer[] = {{0, -2.25}, {9, -2.25}, {9, 2.25}, {0, 2.25}};
    const lam_point holes[][4] = {{{2, 0}, {2, 0.45}, {5, 0.45}, {5, 0}},
                                  {{2, -0.9}, {2, 0}, {5, 0}, {5, -0.9}},
                                  {{3, 0}, {2, 0.9}, {3, 1.8}, {4, 0.9}}};
    for (size_t i = 0; i < LAM_COUNT(holes); i++) {
        lam_rings_clear(&rings);
        assert_ok(lam_rings_add(&rings, (lam_polyline){outer, 4}, &err));
        assert_ok(lam_rings_add(&rings, (lam_polyline){holes[i], 4}, &err));
        assert_agrees(measure(&rings, SOLID, 0), &rings);
    }
    lam_rings_free(&rings);
}

static double score(const lam_rings *rings, lam_angle_goal goal, double degrees)
{
    const lam_stair_error error = measure(rings, SOLID, degrees);
    return goal == LAM_MIN_MAX ? error.max : error.total;
}

TEST(optimal_matches_a_sweep_and_the_swarm)
{
    uint64_t seed = 2;
    lam_rings rings = {0};
    for (int i = 0; i < 6; i++) {
        random_layer(&rings, &seed);
        lam_angle_rules rules = {.goal = i % 3 ? LAM_MIN_MAX : LAM_MIN_TOTAL};
        const double found = score(&rings, rules.goal, choose(&rings, rules));
        double least = HUGE_VAL;
        for (int step = 0; step < 1800; step++)
            least = fmin(least, score(&rings, rules.goal, step / 10.0));
        for (rules.method = LAM_ANGLE_PSO; rules.seed < 3; rules.seed++)
            least = fmin(least, score(&rings, rules.goal, choose(&rings, rules)));
        assert_that(found <= 1.01 * least, "layer %d has %g, and could have %g", i, found, least);
    }
    lam_rings_free(&rings);
}

/* Where both sides are a whole number of beads, the longer one takes fewer lines. */
TEST(rectangles_however_turned)
{
    static const lam_point sizes[] = {{30, 18}, {27, 18}, {9, 20}, {50, 0.9}};
    uint64_t seed = 3;
    lam_rings rings = {0};
    for (size_t i = 0; i < 24; i++) {
        const lam_point size = sizes[i % LAM_COUNT(sizes)];
        const double degrees = random_between(&seed, 0, 360);
        const double along = degrees + (size.x > size.y ? 0 : 90);
        lam_rings_clear(&rings);
        add_rectangle(&rings, size, degrees, (lam_point){random_between(&seed, -100, 100), 40});
        const double found = choose(&rings, (lam_angle_rules){.method = LAM_ANGLE_OPTIMAL});
        assert_near(remainder(found - along, 180), 0, 1e-3);
        assert_near(measure(&rings, SOLID, found).max, 0.0435, 5e-4);
        const double boxed = choose(&rings, (lam_angle_rules){.method = LAM_ANGLE_BBOX});
        assert_near(remainder(boxed - along, 180), 0, 1e-3);
    }
    lam_rings_free(&rings);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reference_values),
        cmocka_unit_test(agrees_with_brute_force),
        cmocka_unit_test(edges_on_the_rows),
        cmocka_unit_test(optimal_matches_a_sweep_and_the_swarm),
        cmocka_unit_test(rectangles_however_turned),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
