/* Outlines of voxel layers: sound on any noise, true to the voxels, and smooth. */
#include "unit.h"

#include "geom/ring_intersections.h"
#include "slice/trace_outline.h"

static lam_rings outline(const uint16_t *dense, const lam_grid *grid, lam_outline_style style,
                         double level)
{
    lam_error err = {0};
    lam_layer layer = {0};
    lam_outliner work = {0};
    lam_outlining how;
    lam_rings rings = {0};
    layer_from_dense(&layer, dense, grid->size[LAM_X], grid->size[LAM_Y]);
    assert_ok(lam_outlining_init(&how, grid, style, level, &err));
    assert_ok(lam_outline_layer(&work, &how, &layer, &rings, &err));
    lam_outliner_free(&work);
    lam_layer_free(&layer);

    lam_ring_intersections tangles;
    assert_ok(lam_rings_find_intersections(&rings, false, &tangles, &err));
    assert_that(tangles.crossings + tangles.touches == 0, "style %d tangles at %g, %g", style,
                tangles.at.x, tangles.at.y);
    return rings;
}

static int winding_at(const lam_rings *rings, const lam_grid *grid, double x, double y)
{
    return lam_rings_winding(
        rings, (lam_point){grid->origin.x + x * grid->pitch.x, grid->origin.y + y * grid->pitch.y});
}

TEST(noise_gives_sound_rings_round_just_its_centres)
{
    uint64_t seed = 6;
    for (uint32_t round = 0; round < 1200; round++) {
        const lam_outline_style style = (lam_outline_style)(round % 4);
        const uint32_t width = 1 + random_below(&seed, 24), height = 1 + random_below(&seed, 16);
        const double far = round % 3 ? 10 : 20000, level = style == LAM_OUTLINE_GREY ? 3 : 1;
        const lam_grid grid = {{width, height, 1},
                               lam_xyz(0.0423, 0.3, 1),
                               lam_xyz(random_between(&seed, -far, far), far, 0)};
        uint16_t *dense =
            random_dense(&seed, width, height, 2 * (uint32_t)level, 1 + random_below(&seed, 6));
        lam_rings rings = outline(dense, &grid, style, level);
        for (uint32_t y = 0; y < height; y++)
            for (uint32_t x = 0; x < width; x++) {
                const int solid = dense[y * width + x] >= level;
                assert_int_equal(winding_at(&rings, &grid, x + 0.5, y + 0.5), solid);
                if (style == (solid ? LAM_OUTLINE_AROUND : LAM_OUTLINE_WITHIN))
                    assert_int_equal(winding_at(&rings, &grid,
                                                x + random_between(&seed, 0.03, 0.97),
                                                y + random_between(&seed, 0.03, 0.97)),
                                     solid);
            }
        lam_rings_free(&rings);
        free(dense);
    }
}

TEST(a_box_has_its_four_corners)
{
    const lam_grid grid = {{9, 8, 1}, lam_xyz(0.5, 0.25, 1), lam_xyz(-3, 2, 0)};
    for (uint32_t width = 1; width < 9; width++)
        for (uint32_t height = 1; height <= 8; height++) {
            uint16_t dense[8][9] = {0};
            for (uint32_t i = 0; i < width * height; i++)
                dense[i / width][1 + i % width] = 1;
            lam_rings rings = outline(&dense[0][0], &grid, LAM_OUTLINE_SMOOTH, 1);
            assert_int_equal(rings.points.count, 4);
            assert_true(lam_rings_area(&rings) == width * height / 8.0);
            lam_rings_free(&rings);
        }
}

/* Of a disc in voxels of 1: the most points, and the errors of its area and of its corners. */
static void check_disc(double radius, lam_outline_style style, size_t most, double area_error,
                       double error)
{
    const uint32_t side = 2 * (uint32_t)radius + 6;
    const lam_point centre = {radius + 2.37, radius + 2.81};
    const lam_grid grid = {{side, side, 1}, lam_xyz(1, 1, 1), lam_xyz(0, 0, 0)};
    uint16_t *dense = must_alloc((size_t)side * side, sizeof *dense);
    for (uint32_t y = 0; y < side; y++)
        for (uint32_t x = 0; x < side; x++) {
            const double depth = radius - lam_point_distance(centre, (lam_point){x + 0.5, y + 0.5});
            dense[y * side + x] = (uint16_t)lround(30000 + 10000 * fmin(fmax(depth, -3), 3));
        }
    lam_rings rings = outline(dense, &grid, style, 30000);
    const double off = lam_rings_area(&rings) / (M_PI * radius * radius) - 1;
    assert_that(rings.points.count <= most && fabs(off) < area_error,
                "radius %g: %zu points, and an area that is off by %g", radius, rings.points.count,
                off);
    for (size_t i = 0; i < rings.points.count; i++)
        assert_true(fabs(lam_point_distance(centre, rings.points.at[i]) - radius) < error);
    lam_rings_free(&rings);
    free(dense);
}

TEST(a_disc_is_smooth_and_keeps_its_area)
{
    check_disc(20, LAM_OUTLINE_SMOOTH, 40, 5e-3, 0.71);
    check_disc(100, LAM_OUTLINE_SMOOTH, 110, 1e-3, 0.71);
    check_disc(500, LAM_OUTLINE_SMOOTH, 320, 2e-4, 0.71);
    check_disc(20, LAM_OUTLINE_GREY, 160, 1e-3, 0.01);
    check_disc(100, LAM_OUTLINE_GREY, 400, 2e-4, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(noise_gives_sound_rings_round_just_its_centres),
        cmocka_unit_test(a_box_has_its_four_corners),
        cmocka_unit_test(a_disc_is_smooth_and_keeps_its_area),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
