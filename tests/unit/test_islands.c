/* The searches that keep many islands quick, against brute force. */
#include "unit.h"

#include "analysis/separated.h"
#include "base/union_find.h"
#include "geom/polygons.h"
#include "geom/polyline.h"
#include "geom/segment.h"
#include "multiaxis/regions.h"
#include "toolpath/hatch.h"

static void add_star(lam_rings *rings, uint64_t *seed, lam_point centre, double radius,
                     uint32_t count)
{
    lam_error err = {0};
    for (uint32_t i = 0; i < count; i++) {
        const double angle = 2 * M_PI * i / count, length = radius * random_between(seed, 0.6, 1);
        const lam_point corner = {centre.x + length * cos(angle), centre.y + length * sin(angle)};
        assert_ok(LAM_PUSH(&rings->points, corner, &err));
    }
    assert_ok(lam_rings_close(rings, &err));
}

static lam_point random_point(uint64_t *seed, double side)
{
    const double x = random_between(seed, 0, side);
    return (lam_point){x, random_between(seed, 0, side)};
}

static bool rings_overlap(lam_polyline p, lam_polyline q)
{
    for (size_t i = 0; i < p.count; i++)
        for (size_t k = 0; k < q.count; k++)
            if (lam_segments_cross(p.at[i], lam_polyline_next(p, i), q.at[k],
                                   lam_polyline_next(q, k)))
                return true;
    return lam_ring_winding(p, q.at[0]) || lam_ring_winding(q, p.at[0]);
}

TEST(rings_that_hold_or_cross_each_other_are_grouped)
{
    enum { COUNT = 300 };
    uint64_t seed = 1;
    lam_error err = {0};
    lam_rings rings = {0};
    for (int round = 0; round < 10; round++) {
        lam_rings_clear(&rings);
        for (uint32_t i = 0; i < COUNT; i++) {
            const bool large = i % 100 == 50;
            const lam_point centre = random_point(&seed, 100);
            add_star(&rings, &seed, centre, large ? 25 : 2, large ? 80 : 3 + i % 5);
        }
        uint32_t groups[COUNT], *expected = lam_union_find_new(COUNT, &err);
        assert_non_null(expected);
        for (uint32_t i = 0; i < COUNT; i++)
            for (uint32_t k = 0; k < i; k++)
                if (rings_overlap(lam_ring(&rings, i), lam_ring(&rings, k)))
                    lam_union_find_union(expected, i, k);
        assert_ok(lam_rings_group(&rings, groups, &err));
        for (uint32_t i = 0; i < COUNT; i++)
            assert_int_equal(groups[i], lam_union_find_root(expected, i));
        free(expected);
    }
    lam_rings_free(&rings);
}

TEST(a_row_over_many_islands_has_an_end_at_each_edge_that_it_crosses)
{
    uint64_t seed = 2;
    lam_error err = {0};
    lam_rings rings = {0};
    for (int y = 0; y < 15; y++)
        for (int x = 0; x < 15; x++)
            add_star(&rings, &seed, (lam_point){3 * x, 3 * y}, 1.4, 3 + random_below(&seed, 20));
    lam_hatch_outline outline = {0};
    lam_strip strip = {0};
    lam_hatch hatch;
    assert_ok(lam_hatch_outline_set(&outline, &rings, &err));
    for (int degrees = 0; degrees < 180; degrees += 37) {
        assert_ok(lam_hatch_set(&hatch, &outline, (lam_beads){0.5, 0.5}, degrees, &err));
        for (uint32_t row = 0; row < hatch.rows; row++) {
            const double offset = lam_hatch_row_offset(&hatch, row);
            size_t crossed = 0;
            for (size_t r = 0; r < rings.ends.count; r++) {
                const lam_polyline ring = lam_ring(&rings, r);
                for (size_t i = 0; i < ring.count; i++)
                    crossed += (lam_point_dot(ring.at[i], hatch.across) > offset) !=
                               (lam_point_dot(lam_polyline_next(ring, i), hatch.across) > offset);
            }
            assert_ok(lam_hatch_strip(&hatch, row, &strip, &err));
            assert_int_equal(strip.ends.count, crossed);
        }
    }
    lam_strip_free(&strip);
    lam_hatch_outline_free(&outline);
    lam_rings_free(&rings);
}

/* Stars on a grid of 20 x 20, 3 apart: as pins, or as the holes of a plate with a pin in each. */
static void make_stars(lam_rings *rings, uint64_t *seed, bool plate)
{
    lam_error err = {0};
    const lam_point corners[] = {{-2, -2}, {59, -2}, {59, 59}, {-2, 59}};
    lam_rings_clear(rings);
    if (plate)
        assert_ok(lam_rings_add(rings, (lam_polyline){corners, 4}, &err));
    for (int y = 0; y < 20; y++)
        for (int x = 0; x < 20; x++) {
            add_star(rings, seed, (lam_point){3 * x, 3 * y}, 1.4, 7);
            if (!plate)
                continue;
            lam_rings_reverse(rings, rings->ends.count - 1);
            add_star(rings, seed, (lam_point){3 * x, 3 * y}, 0.7, 5);
        }
}

/* Below 0 inside. */
static double signed_distance(const lam_rings *rings, lam_point p)
{
    double distance = HUGE_VAL;
    for (size_t r = 0; r < rings->ends.count; r++) {
        const lam_polyline ring = lam_ring(rings, r);
        for (size_t i = 0; i < ring.count; i++)
            distance =
                fmin(distance, lam_segment_distance(ring.at[i], lam_polyline_next(ring, i), p));
    }
    return lam_rings_winding(rings, p) ? -distance : distance;
}

TEST(the_offset_of_many_rings_is_what_lies_within_the_distance)
{
    static const double distances[] = {-0.7, -0.3, -0.05, 0.05, 0.3, 0.7};
    uint64_t seed = 4;
    lam_error err = {0};
    lam_rings given = {0}, offset = {0};
    for (size_t round = 0; round < 2 * LAM_COUNT(distances); round++) {
        const double distance = distances[round / 2];
        make_stars(&given, &seed, round % 2);
        lam_rings_clear(&offset);
        assert_ok(lam_rings_append(&offset, &given, &err));
        assert_ok(lam_rings_offset(&offset, distance, &err));
        for (int i = 0; i < 400; i++) {
            const lam_point p = random_point(&seed, 60);
            const double beyond = signed_distance(&given, p) - distance;
            if (fabs(beyond) > 0.02 * fabs(distance))
                assert_int_equal(lam_rings_winding(&offset, p), beyond < 0);
        }
    }
    lam_rings_free(&given);
    lam_rings_free(&offset);
}

TEST(booleans_of_many_rings_hold_the_right_points)
{
    uint64_t seed = 5;
    lam_error err = {0};
    lam_rings a = {0}, b = {0}, result = {0};
    make_stars(&a, &seed, true);
    make_stars(&b, &seed, false);
    for (lam_boolean how = LAM_UNION; how <= LAM_INTERSECT; how++) {
        lam_rings_clear(&result);
        assert_ok(lam_rings_append(&result, &a, &err));
        assert_ok(lam_rings_combine(&result, &b, how, &err));
        for (int i = 0; i < 1000; i++) {
            const lam_point p = random_point(&seed, 60);
            const bool in_a = lam_rings_winding(&a, p), in_b = lam_rings_winding(&b, p);
            const bool expected[] = {[LAM_UNION] = in_a || in_b,
                                     [LAM_SUBTRACT] = in_a && !in_b,
                                     [LAM_INTERSECT] = in_a && in_b};
            assert_int_equal(lam_rings_winding(&result, p), expected[how]);
        }
    }
    lam_rings_free(&a);
    lam_rings_free(&b);
    lam_rings_free(&result);
}

enum { WIDTH = 30, HEIGHT = 9, LAYERS = 70, AREA = WIDTH * HEIGHT, VOXELS = AREA * LAYERS };

static int copy_dense_layer(const void *dense, lam_volume_scratch *scratch, uint32_t z,
                            lam_layer *layer, lam_error *err)
{
    (void)scratch;
    (void)err;
    layer_from_dense(layer, (const uint16_t *)dense + (size_t)z * AREA, WIDTH, HEIGHT);
    return 0;
}

static const lam_volume *random_mask(lam_scope *scope, uint64_t *seed, uint32_t one_in,
                                     uint16_t dense[VOXELS])
{
    for (size_t i = 0; i < VOXELS; i++)
        dense[i] = random_below(seed, one_in) == 0;
    const lam_volume_generator generator = {
        .size = {WIDTH, HEIGHT, LAYERS}, .largest = 1, .make = copy_dense_layer, .context = dense};
    return lam_volume_make(scope, &generator);
}

static bool has_seed_near(const uint16_t *seeds, int x, int y, int z)
{
    enum { REACH = LAM_SEPARATION };
    for (int k = LAM_MAX(z - REACH, 0); k <= LAM_MIN(z + REACH, LAYERS - 1); k++)
        for (int j = LAM_MAX(y - REACH, 0); j <= LAM_MIN(y + REACH, HEIGHT - 1); j++)
            for (int i = LAM_MAX(x - REACH, 0); i <= LAM_MIN(x + REACH, WIDTH - 1); i++)
                if (seeds[k * AREA + j * WIDTH + i])
                    return true;
    return false;
}

TEST(separated_voxels_have_no_seed_in_their_cube)
{
    static uint16_t mask[VOXELS], seeds[VOXELS];
    uint64_t seed = 3;
    lam_error err = {0};
    lam_scope scope = {.err = &err};
    lam_layer_buffer buffer = {0};
    for (uint32_t round = 0; round < 6; round++) {
        const lam_volume *all = random_mask(&scope, &seed, 1 + round % 2, mask);
        const lam_volume *left =
            lam_mask_separated(&scope, all, random_mask(&scope, &seed, 20 << round, seeds));
        assert_that(left, "%s", err.message);
        for (int z = 0; z < LAYERS; z++) {
            uint16_t found[AREA] = {0};
            assert_non_null(lam_volume_read(left, (uint32_t)z, &buffer, &err));
            assert_ok(layer_to_dense(&buffer.layer, found, &err));
            for (int i = 0; i < AREA; i++)
                assert_int_equal(found[i], mask[z * AREA + i] &&
                                               !has_seed_near(seeds, i % WIDTH, i / WIDTH, z));
        }
    }
    lam_layer_buffer_free(&buffer);
    lam_scope_free(&scope);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rings_that_hold_or_cross_each_other_are_grouped),
        cmocka_unit_test(a_row_over_many_islands_has_an_end_at_each_edge_that_it_crosses),
        cmocka_unit_test(the_offset_of_many_rings_is_what_lies_within_the_distance),
        cmocka_unit_test(booleans_of_many_rings_hold_the_right_points),
        cmocka_unit_test(separated_voxels_have_no_seed_in_their_cube),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
