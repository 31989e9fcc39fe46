/* Self-intersections, against whole-number arithmetic and solids whose answer is known. */
#include "unit.h"

#include "base/pool.h"
#include "geom/predicates.h"
#include "mesh/intersections.h"

static lam_triangle triangle_of(lam_vec a, lam_vec b, lam_vec c)
{
    return (lam_triangle){{{(float)a.x, (float)a.y, (float)a.z},
                           {(float)b.x, (float)b.y, (float)b.z},
                           {(float)c.x, (float)c.y, (float)c.z}}};
}

static lam_defects faults_of(const lam_triangle *triangles, size_t count)
{
    lam_error err = {0};
    lam_mesh mesh = {0};
    lam_indexed indexed = {0};
    lam_defects faults = {0};
    for (size_t i = 0; i < count; i++)
        assert_ok(lam_mesh_add(&mesh, &triangles[i], &err));
    assert_ok(lam_indexed_from_mesh(&indexed, &mesh, 0, count, &err));
    assert_ok(lam_find_intersections(&indexed, &faults, &err));
    lam_indexed_free(&indexed);
    lam_mesh_free(&mesh);
    return faults;
}

/* The reference takes small whole coordinates, on which its sums and products are exact, and its
 * quotients are equal only if the fractions are. */

/* The stretch of the direction `along` in which the inside of `a` meets the plane of `b`. */
static bool stretch_of(const lam_triangle *a, const lam_triangle *b, lam_vec along, double range[2])
{
    range[0] = HUGE_VAL, range[1] = -HUGE_VAL;
    for (int i = 0; i < 9; i++) {
        const lam_vec p = lam_corner(a, i / 3), q = lam_corner(a, i % 3);
        const double up = lam_dot(lam_area_normal(b), lam_sub(p, lam_corner(b, 0)));
        const double down = lam_dot(lam_area_normal(b), lam_sub(lam_corner(b, 0), q));
        const lam_vec third = lam_corner(a, (6 - i / 3 - i % 3) % 3);
        if (up <= 0 || down <= 0)
            continue;
        double at = (lam_dot(along, p) * down + lam_dot(along, q) * up) / (up + down);
        range[0] = fmin(range[0], at), range[1] = fmax(range[1], at);
        if (lam_dot(lam_area_normal(b), lam_sub(third, lam_corner(b, 0))) == 0)
            at = lam_dot(along, third);
        range[0] = fmin(range[0], at), range[1] = fmax(range[1], at);
    }
    return range[0] < range[1];
}

/* How far a point in the plane of a triangle is inside it; negative outside. */
static double margin_of(const lam_triangle *triangle, lam_vec point)
{
    double margin = HUGE_VAL;
    for (int i = 0; i < 3; i++) {
        const lam_vec from = lam_corner(triangle, i), to = lam_corner(triangle, (i + 1) % 3);
        const lam_vec inward = lam_cross(lam_area_normal(triangle), lam_sub(to, from));
        margin = fmin(margin, lam_dot(lam_unit_vec(inward), lam_sub(point, from)));
    }
    return margin;
}

/* The corners of an overlap are where edges' lines cross, and their mean is inside it. */
static bool share_area(const lam_triangle *a, const lam_triangle *b)
{
    lam_vec sum = {0};
    int count = 0;
    for (int i = 0; i < 36; i++) {
        const lam_triangle *s = i / 6 < 3 ? a : b, *t = i % 6 < 3 ? a : b;
        const lam_vec p = lam_corner(s, i / 6 % 3), q = lam_corner(t, i % 3);
        const lam_vec way = lam_sub(lam_corner(s, (i / 6 + 1) % 3), p);
        const lam_vec across =
            lam_cross(lam_area_normal(a), lam_sub(lam_corner(t, (i + 1) % 3), q));
        if (lam_dot(across, way) == 0)
            continue;
        const lam_vec point =
            lam_add(p, lam_scale(way, lam_dot(across, lam_sub(q, p)) / lam_dot(across, way)));
        if (margin_of(a, point) > -1e-9 && margin_of(b, point) > -1e-9)
            sum = lam_add(sum, point), count++;
    }
    const lam_vec mean = lam_scale(sum, 1.0 / LAM_MAX(count, 1));
    return count > 0 && margin_of(a, mean) > 1e-9 && margin_of(b, mean) > 1e-9;
}

static int common_corners(const lam_triangle *a, const lam_triangle *b)
{
    int count = 0;
    for (int i = 0; i < 9; i++)
        count += lam_distance(lam_corner(a, i / 3), lam_corner(b, i % 3)) == 0;
    return count;
}

static bool is_fault(const lam_triangle *a, const lam_triangle *b)
{
    const lam_vec m = lam_area_normal(a), n = lam_area_normal(b), along = lam_cross(m, n);
    if (lam_length(m) == 0 || lam_length(n) == 0 || common_corners(a, b) == 3)
        return false;
    if (lam_length(along) == 0)
        return lam_dot(m, lam_sub(lam_corner(a, 0), lam_corner(b, 0))) == 0 && share_area(a, b);
    double s[2], t[2];
    return stretch_of(a, b, along, s) && stretch_of(b, a, along, t) && s[0] < t[1] && t[0] < s[1];
}

static bool lies_on(const lam_triangle *triangle, lam_vec point)
{
    const lam_vec normal = lam_unit_vec(lam_area_normal(triangle));
    return fabs(lam_dot(normal, lam_sub(point, lam_corner(triangle, 0)))) < 1e-9 &&
           margin_of(triangle, point) > -1e-9;
}

static lam_vec random_point(uint64_t *seed, uint32_t end)
{
    lam_vec point;
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = random_below(seed, end);
    return point;
}

TEST(random_pairs_agree_with_the_reference)
{
    uint64_t seed = 1, found = 0;
    lam_threads_set(1);
    for (uint32_t round = 0; round < 40000; round++) {
        lam_vec p[6];
        for (int i = 0; i < 6; i++) {
            p[i] = random_point(&seed, 3 + round % 3);
            if (round % 4 == 0)
                p[i].at[round / 4 % 3] =
                    round % 8 ? 1 : p[i].x + p[i].y + p[i].z - p[i].at[round / 4 % 3];
        }
        const lam_triangle pair[] = {triangle_of(p[0], p[1], p[2]), triangle_of(p[3], p[4], p[5])};
        const lam_defects faults = faults_of(pair, 2);
        assert_that(faults.count == is_fault(&pair[0], &pair[1]), "round %u", round);
        assert_that(!faults.count || (lies_on(&pair[0], faults.at) && lies_on(&pair[1], faults.at)),
                    "round %u: the place is off the faces", round);
        found += faults.count;
    }
    assert_in_range(found, 5000, 35000);
}

/* Small triangles, slanting needles, or the blades of two fans. */
static lam_triangle random_triangle(uint64_t *seed, uint32_t kind)
{
    const lam_vec at = random_point(seed, 12), far = lam_add(at, lam_xyz(40, 30, 50));
    const lam_vec step = random_point(seed, 3), other = random_point(seed, 3);
    if (kind == 0)
        return triangle_of(at, lam_add(at, step), lam_sub(at, other));
    if (kind == 1)
        return triangle_of(at, lam_add(far, step), lam_add(far, other));
    const lam_vec hub = kind == 2 ? lam_xyz(0, 0, 0) : lam_xyz(50, 0, 20);
    return triangle_of(lam_add(far, step), hub, lam_add(far, other));
}

TEST(soups_agree_with_brute_force_on_any_threads)
{
    enum { COUNT = 500 };
    lam_triangle soup[COUNT];
    uint64_t seed = 2;
    for (uint32_t round = 0; round < 8; round++) {
        uint64_t expected = 0;
        for (size_t count = 0; count < COUNT;) {
            soup[count] = random_triangle(&seed, round < 4 ? round : random_below(&seed, 4));
            size_t other = 0; /* The reference knows nothing of surfaces, so share no edge. */
            while (other < count && common_corners(&soup[other], &soup[count]) < 2)
                other++;
            if (other < count)
                continue;
            while (other-- > 0)
                expected += is_fault(&soup[other], &soup[count]);
            count++;
        }
        lam_threads_set(1);
        const lam_defects alone = faults_of(soup, COUNT);
        lam_threads_set(3);
        const lam_defects shared = faults_of(soup, COUNT);
        assert_true(expected > 0);
        assert_int_equal(alone.count, expected);
        assert_memory_equal(&alone, &shared, sizeof alone);
    }
}

typedef struct {
    lam_triangle at[1000];
    size_t count;
} solids;

/* If `turned`, moves a point so that no coordinate stays exact. */
static lam_vec posed(lam_vec p, bool turned)
{
    return !turned ? p
                   : lam_xyz((2 * p.x + 3 * p.y + 6 * p.z) / 7 + 10.1,
                             (6 * p.x + 2 * p.y - 3 * p.z) / 7 - 20.3,
                             (6 * p.y - 3 * p.x - 2 * p.z) / 7 + 5.7);
}

/* A cube whose sides are each cut into `cuts` by `cuts` squares. */
static void add_cube(solids *all, lam_vec low, double size, int cuts, bool turned)
{
    for (int square = 0; square < 6 * cuts * cuts; square++) {
        const int axis = square % 3, top = square / 3 % 2, cell = square / 6;
        const int row = cell / cuts, column = cell % cuts;
        lam_vec p[4];
        for (int i = 0; i < 4; i++) {
            lam_vec point = low;
            point.at[axis] += top * size;
            point.at[(axis + 2 - top) % 3] += (row + (i == 1 || i == 2)) * size / cuts;
            point.at[(axis + 1 + top) % 3] += (column + (i >= 2)) * size / cuts;
            p[i] = posed(point, turned);
        }
        all->at[all->count++] = triangle_of(p[0], p[1], p[2]);
        all->at[all->count++] = triangle_of(p[0], p[2], p[3]);
    }
}

TEST(cubes_cross_or_touch_however_they_are_cut_and_turned)
{
    static const struct {
        const char *name;
        lam_vec low;
        double size;
        bool is_fault;
    } cases[] = {
        {"a corner inside", {{2, 2, 2}}, 4, true},          {"off the grid", {{1, 3, 2}}, 4, true},
        {"through a side", {{3, 1, 1}}, 2, true},           {"nested", {{1, 1, 1}}, 2, false},
        {"corner to corner", {{4, 4, 4}}, 4, false},        {"edge to edge", {{4, 4, 0}}, 4, false},
        {"edge to part of an edge", {{4, 4, 1}}, 4, false},
    };
    static const int cuts[] = {1, 2, 4};
    for (size_t i = 0; i < LAM_COUNT(cases); i++)
        for (int way = 0; way < 18; way++) {
            solids all = {0};
            add_cube(&all, lam_xyz(0, 0, 0), 4, cuts[way % 3], way >= 9);
            add_cube(&all, cases[i].low, cases[i].size, cuts[way / 3 % 3], way >= 9);
            assert_that((faults_of(all.at, all.count).count > 0) == cases[i].is_fault, "%s, way %d",
                        cases[i].name, way);
        }
}

TEST(a_doubled_cube_is_no_fault_but_cubes_side_to_side_are)
{
    solids all = {0};
    add_cube(&all, lam_xyz(0, 0, 0), 4, 2, false);
    add_cube(&all, lam_xyz(0, 0, 0), 4, 2, false);
    assert_int_equal(faults_of(all.at, all.count).count, 0);
    add_cube(&all, lam_xyz(4, 1, 1), 1, 1, false);
    const lam_defects faults = faults_of(all.at, all.count);
    assert_true(faults.count > 0 && faults.at.x == 4);
}

TEST(a_fold_on_a_face_counts_only_if_it_goes_through)
{
    const lam_vec from = lam_xyz(1, 1, 0), to = lam_xyz(2, 1, 0);
    for (int z = -1; z <= 1; z += 2) {
        const lam_triangle faces[] = {
            triangle_of(lam_xyz(0, 0, 0), lam_xyz(9, 0, 0), lam_xyz(0, 9, 0)),
            triangle_of(from, to, lam_xyz(1, 2, 1)), triangle_of(to, from, lam_xyz(1, 0, z))};
        assert_int_equal(faults_of(faces, 3).count, z < 0 ? 2 : 0);
    }
}

TEST(a_tip_must_pierce_deeper_than_rounding)
{
    for (int units = 1; units <= 16; units *= 16) {
        const lam_triangle faces[] = {
            triangle_of(lam_xyz(0, 0, 64), lam_xyz(9, 0, 64), lam_xyz(0, 9, 64)),
            triangle_of(lam_xyz(1, 1, 60), lam_xyz(3, 1, 60), lam_xyz(2, 2, 64 + units * 0x1p-17))};
        assert_int_equal(faults_of(faces, 2).count, units > 1);
    }
}

TEST(an_empty_mesh_has_no_fault)
{
    assert_int_equal(faults_of(NULL, 0).count, 0);
}

/* The plane is x = y, with corners so unlike in size that their differences are rounded. */
TEST(predicates_are_exact_where_doubles_are_not)
{
    const lam_vec a = lam_xyz(0x1p60, 0x1p60, 3), b = lam_xyz(-7, -7, 0x1p50);
    const lam_vec c = lam_xyz(-5, -5, -9);
    for (int step = -1; step <= 1; step++) {
        const lam_vec point = lam_xyz(0x1p-40, 0x1p-40 + step * 0x1p-60, 11);
        assert_int_equal(lam_orient2d(a, b, point, LAM_Z), -step);
        assert_int_equal(lam_orient3d(a, b, c, point), -step);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_pairs_agree_with_the_reference),
        cmocka_unit_test(soups_agree_with_brute_force_on_any_threads),
        cmocka_unit_test(cubes_cross_or_touch_however_they_are_cut_and_turned),
        cmocka_unit_test(a_doubled_cube_is_no_fault_but_cubes_side_to_side_are),
        cmocka_unit_test(a_fold_on_a_face_counts_only_if_it_goes_through),
        cmocka_unit_test(a_tip_must_pierce_deeper_than_rounding),
        cmocka_unit_test(an_empty_mesh_has_no_fault),
        cmocka_unit_test(predicates_are_exact_where_doubles_are_not),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
